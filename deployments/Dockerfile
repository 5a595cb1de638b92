# The context needs only a static Linux binary named trackline. image.sh builds
# one, and then this.

# With no shell to run mkdir, this is how to get an empty folder.
FROM scratch AS empty
WORKDIR /empty

FROM scratch
COPY --from=empty --chown=65532:65532 /empty /data
COPY --from=empty --chown=65532:65532 /empty /tmp
COPY trackline /trackline
USER 65532:65532

# Beyond loopback a node needs TRACKLINE_TOKEN, or other credentials, to start.
ENV TRACKLINE_DATA=/data TRACKLINE_LISTEN=:4222 TRACKLINE_HTTP=:8080
VOLUME /data
EXPOSE 4222 6222 8080
ENTRYPOINT ["/trackline"]
CMD ["serve"]
