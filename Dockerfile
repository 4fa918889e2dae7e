FROM debian:12-slim AS base
RUN apt-get update \
    && apt-get install --yes --no-install-recommends \
        ca-certificates libharfbuzz-subset0 libpango-1.0-0 libpangoft2-1.0-0 python3 tzdata \
    && rm -rf /var/lib/apt/lists/*

FROM base AS build
RUN apt-get update && apt-get install --yes --no-install-recommends python3-venv
WORKDIR /source
COPY requirements.txt constraints.txt ./
RUN python3 -m venv /opt/labincerteza \
    && /opt/labincerteza/bin/pip install --no-cache-dir -r requirements.txt -c constraints.txt
COPY . .
RUN /opt/labincerteza/bin/pip install --no-cache-dir --no-deps .

FROM base
RUN useradd --create-home --uid 10001 lab && install --directory --owner lab --mode 700 /data
COPY --from=build /opt/labincerteza /opt/labincerteza
ENV PATH=/opt/labincerteza/bin:$PATH LABINCERTEZA_DATA=/data PYTHONUNBUFFERED=1
USER lab
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=10s --start-period=120s \
    CMD ["python3", "-c", "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/health/')"]
ENTRYPOINT ["labincerteza"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
