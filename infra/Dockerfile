FROM python:3.11.14-slim-bookworm

# Figures are drawn on the server, and their text needs a font.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends fonts-liberation \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home stayline \
    && install --directory --owner stayline /data

COPY pyproject.toml constraints.txt README.md /source/
COPY shared_core /source/shared_core
COPY services /source/services
COPY worker /source/worker
RUN pip install --no-cache-dir --constraint /source/constraints.txt /source && rm -rf /source

USER 10001
WORKDIR /data
ENV NUMBA_CACHE_DIR=/home/stayline/numba PYTHONUNBUFFERED=1
EXPOSE 8000
ENTRYPOINT ["stayline"]
