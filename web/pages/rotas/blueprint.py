"""The blueprint that the modules of this package share."""

from evenhand.web.pages.session import member_pages

blueprint = member_pages("rotas")
