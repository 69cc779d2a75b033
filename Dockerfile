FROM python:3.12-slim AS build
RUN python -m venv /opt/waverom
COPY . /source
RUN /opt/waverom/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.12-slim
RUN useradd --uid 10001 --create-home waverom
COPY --from=build /opt/waverom /opt/waverom
ENV PATH=/opt/waverom/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/home/waverom/kernels \
    WAVEROM_DATA_DIR=/home/waverom/data
USER 10001
WORKDIR /home/waverom
# The data folder is made here so that a volume mounted on it belongs to the user. The kernels are compiled
# for the processor that builds the image; any other kind compiles its own at start.
RUN mkdir data && waverom warm
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=3m \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/ready'); exit(c.getresponse().status != 200)"]
CMD ["waverom", "serve", "--host", "0.0.0.0", "--port", "8000"]
