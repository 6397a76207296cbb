package dev.stagebatch.compatibility.recorder;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Keeps a directory as one zip file. Git would lose its empty directories, and a developer's ignore
 * rules could leave out RocksDB's write-ahead log, whose name ends in ".log".
 */
public final class Archives {
  private Archives() {}

  static void pack(Path directory, Path zip) throws IOException {
    try (FileSystem archive = FileSystems.newFileSystem(zip, Map.of("create", "true"))) {
      copyTree(directory, archive.getPath("/"));
    }
  }

  public static void unpack(Path zip, Path directory) throws IOException {
    try (FileSystem archive = FileSystems.newFileSystem(zip)) {
      copyTree(archive.getPath("/"), directory);
    }
  }

  private static void copyTree(Path from, Path to) throws IOException {
    try (Stream<Path> tree = Files.walk(from)) {
      for (Path source : tree.toList()) {
        Path copy = to.resolve(from.relativize(source).toString());
        if (Files.isDirectory(source)) {
          Files.createDirectories(copy);
        } else {
          Files.copy(source, copy);
        }
      }
    }
  }
}
