FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 EVENHAND_HOME=/data NUMBA_CACHE_DIR=/home/evenhand/.cache/numba

COPY requirements/build.txt requirements/run.txt /src/requirements/
RUN pip install --no-deps --requirement /src/requirements/build.txt --requirement /src/requirements/run.txt
COPY . /src
RUN pip install --no-deps --no-build-isolation /src \
    && useradd --system --uid 10001 --create-home evenhand \
    && install --directory --owner evenhand --mode 700 /data

USER evenhand
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=20s --start-period=30s CMD ["evenhand", "health"]
CMD ["evenhand", "serve", "--host", "0.0.0.0"]
