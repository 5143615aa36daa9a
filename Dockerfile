FROM python:3.11-slim

COPY . /source
RUN pip install --no-cache-dir -c /source/constraints.txt /source \
    && rm -r /source \
    && useradd --create-home halieus \
    && install -d -o halieus -g halieus /data

USER halieus
ENV HALIEUS_HOME=/data NUMBA_CACHE_DIR=/data/kernels PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["halieus"]
CMD ["serve", "--host", "0.0.0.0"]
