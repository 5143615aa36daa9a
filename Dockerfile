FROM python:3.11-slim

COPY . /source
RUN pip install --no-cache-dir -c /source/constraints.txt "/source[s3]" \
    && rm -r /source \
    && useradd --create-home --uid 1000 halieus \
    && install -d -o halieus -g halieus /data

USER 1000
# The installed package is read-only, so compiled kernels are kept elsewhere.
ENV HALIEUS_HOME=/data NUMBA_CACHE_DIR=/data/kernels PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["halieus"]
CMD ["serve", "--host", "0.0.0.0"]
