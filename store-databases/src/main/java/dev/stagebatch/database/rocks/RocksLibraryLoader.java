package dev.stagebatch.database.rocks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.rocksdb.NativeLibraryLoader;
import org.rocksdb.RocksDB;

/** Loads RocksDB's native library. */
final class RocksLibraryLoader {
  private static boolean loaded;

  private RocksLibraryLoader() {}

  /**
   * Unpacks the library, loads it, and deletes the unpacked file. RocksDB's own loader would leave
   * a copy behind each time the process is killed.
   */
  static synchronized void load() {
    if (loaded) {
      return;
    }
    String temporary = System.getProperty("java.io.tmpdir");
    try {
      Path unpacked = Files.createTempDirectory(Path.of(temporary), "stagebatch-rocksdb");
      try {
        NativeLibraryLoader.getInstance().loadLibrary(unpacked.toString());
      } finally {
        FileHelpers.tryToDelete(unpacked); // fails on Windows, which locks a loaded library
      }
      RocksDB.loadLibrary();
      loaded = true;
    } catch (IOException | RuntimeException | UnsatisfiedLinkError e) {
      throw new IllegalStateException(
          "RocksDB's native library could not be unpacked into %s and loaded. That directory must exist, be writable, and not be mounted noexec. Mend it, or choose another with -Djava.io.tmpdir=DIRECTORY. The cause: %s"
              .formatted(temporary, e),
          e);
    }
  }
}
