package dev.stagebatch.database.rocks;

import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** File and directory helpers that {@link Files} lacks. */
public final class FileHelpers {
  private static final Logger LOG = LoggerFactory.getLogger(FileHelpers.class);

  private FileHelpers() {}

  public static List<String> names(Path directory) throws IOException {
    try (Stream<Path> entries = Files.list(directory)) {
      return entries.map(entry -> entry.getFileName().toString()).sorted().toList();
    } catch (UncheckedIOException e) {
      throw new IOException(e);
    }
  }

  public static void delete(Path tree) throws IOException {
    if (Files.isDirectory(tree, LinkOption.NOFOLLOW_LINKS)) {
      for (String name : names(tree)) {
        delete(tree.resolve(name));
      }
    }
    Files.deleteIfExists(tree);
  }

  /** Deletes a tree and only logs a failure, so that cleanup never fails the preceding work. */
  public static void tryToDelete(Path tree) {
    try {
      delete(tree);
    } catch (IOException e) {
      LOG.debug("{} could not be removed.", tree, e);
    }
  }

  public static void tryToClose(Closeable file) {
    try {
      file.close();
    } catch (IOException e) {
      LOG.debug("A file could not be closed.", e);
    }
  }

  /** Flushes a directory's entries to disk, except on Windows, which cannot open a directory. */
  public static void sync(Path directory) throws IOException {
    if (File.separatorChar == '/') {
      try (FileChannel channel = FileChannel.open(directory)) {
        channel.force(true);
      }
    }
  }
}
