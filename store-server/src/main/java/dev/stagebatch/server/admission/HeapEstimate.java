package dev.stagebatch.server.admission;

import dev.stagebatch.store.routes.DecompressingBodyStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.function.Supplier;

/** Estimates the heap needed to decode and apply a request body. */
public final class HeapEstimate {
  private static final int PER_BYTE = 6;

  /** The minimum heap to decode, apply and answer one operation, however short its JSON is. */
  private static final int PER_OBJECT = 400;

  private HeapEstimate() {}

  /** Returns the estimate in bytes. Throws if a gzipped body inflates beyond the size limit. */
  public static long of(long sentBytes, boolean gzip, Supplier<InputStream> sent) {
    if (!gzip && sentBytes <= AdmissionController.FREE_BYTES) {
      return sentBytes * PER_BYTE;
    }
    long bytes = 0;
    long objects = 0;
    try (DecompressingBodyStream body = DecompressingBodyStream.open(sent.get(), gzip)) {
      byte[] buffer = new byte[8192];
      for (int count = body.read(buffer); count >= 0; count = body.read(buffer)) {
        bytes += count;
        for (int i = 0; i < count; i++) {
          objects += buffer[i] == '{' ? 1 : 0;
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return Math.max(bytes * PER_BYTE, objects * PER_OBJECT);
  }
}
