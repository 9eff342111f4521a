"""How each result came about, and erasing."""

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    pass
