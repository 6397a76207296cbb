package dev.stagebatch.database.rocks;

import dev.stagebatch.database.sql.OpenMode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.rocksdb.RocksDBException;

/** Lays out, validates and locks a RocksDB directory. A rejected directory is left unchanged. */
record RocksDirectory(Path root) {
  private static final int FORMAT = 3;

  /** The first stored format that supported RocksDB. */
  private static final int FIRST_FORMAT = 2;

  private static final Pattern FORMAT_LINE = Pattern.compile("Stagebatch format (\\d{1,9})\\s");
  private static final String MARKER = "stagebatch.format";
  private static final String LOCK = "stagebatch.lock";
  private static final String UNFINISHED = "data.new";
  private static final Set<String> HARMLESS = Set.of("lost+found", ".DS_Store");

  RocksDirectory {
    root = root.toAbsolutePath();
    // JNI encodes characters beyond U+FFFF differently from the file system.
    if (root.toString().codePoints().anyMatch(Character::isSupplementaryCodePoint)) {
      throw new IllegalStateException(
          "RocksDB cannot open a path with an emoji, or another character beyond U+FFFF. Rename the directory, or name a symbolic link to it.");
    }
  }

  Path data() {
    return root.resolve("data");
  }

  Path scratch() {
    return root.resolve("scratch");
  }

  Path checkpoints() {
    return root.resolve("checkpoints");
  }

  Path lock() {
    return root.resolve(LOCK);
  }

  /** Returns the file that an operator creates to let a damaged database start, losing commits. */
  Path lossAccepted() {
    return root.resolve("accept-loss");
  }

  /** Locks the directory for a server, and creates the database if there is none. */
  LockedFile claim() throws IOException, RocksDBException {
    createIfMissing();
    isMarked(); // rejects another program's directory before the lock file is created in it
    LockedFile lock =
        LockedFile.tryExclusive(lock())
            .orElseThrow(
                () ->
                    new IllegalStateException(
                        "Another server, an embedded store or a copy is using it. Stop that one first, unless you meant another directory."));
    try {
      if (!isMarked()) {
        createDatabase();
      }
      finishCreation();
      requireDataFiles();
      FileHelpers.delete(scratch());
      Files.createDirectories(checkpoints());
      return lock;
    } catch (IOException | RocksDBException | RuntimeException e) {
      lock.close();
      throw e;
    }
  }

  void requireDatabase() throws IOException {
    if (!Files.exists(root) || !isMarked()) {
      throw new IllegalStateException("It holds no database. Check the path.");
    }
  }

  void checkFormat(OpenMode mode) throws IOException {
    if (Files.exists(root.resolve(MARKER)) && format() < FORMAT) {
      mode.checkEarlierFormat(format());
    }
  }

  /** Upgrades format 2 to 3. Both have the same entries, so only {@link #MARKER} changes. */
  void upgrade() throws IOException {
    if (format() < FORMAT) {
      mark(root.resolve(MARKER + ".new"));
    }
  }

  /** Throws if CURRENT or the log is missing. RocksDB would open without a log and lose commits. */
  void requireDataFiles() throws IOException {
    List<String> names = Files.isDirectory(data()) ? FileHelpers.names(data()) : List.of();
    if (!names.contains("CURRENT") || names.stream().noneMatch(name -> name.endsWith(".log"))) {
      throw new IllegalStateException(
          "Files are missing from " + data() + ". Put them back, or restore a backup.");
    }
  }

  private void createIfMissing() throws IOException {
    Path parent = root.getParent();
    if (parent != null && !Files.exists(root)) {
      if (!Files.isDirectory(parent)) {
        throw new IllegalStateException("Its parent directory does not exist. Create that first.");
      }
      Files.createDirectories(root);
      FileHelpers.sync(parent);
    }
  }

  /** Returns whether {@link #MARKER} exists. If it does not, throws on any unrelated file. */
  private boolean isMarked() throws IOException {
    if (!Files.isDirectory(root)) {
      throw new IllegalStateException("It is a file. Name a directory.");
    }
    List<String> names = new ArrayList<>(FileHelpers.names(root));
    if (names.contains(MARKER)) {
      format();
      return true;
    }
    names.removeAll(HARMLESS);
    if (names.remove(LOCK)) {
      names.remove(UNFINISHED);
    }
    if (!names.isEmpty()) {
      throw new IllegalStateException(
          "It holds something else, such as %s, and no %s. Name a directory that is new, empty, or Stagebatch's own."
              .formatted(names.get(0), MARKER));
    }
    return false;
  }

  /** Returns the format number in the marker file. Throws if this release does not support it. */
  private int format() throws IOException {
    Matcher line =
        FORMAT_LINE.matcher(Files.readString(root.resolve(MARKER), StandardCharsets.ISO_8859_1));
    int format = line.lookingAt() ? Integer.parseInt(line.group(1)) : 0;
    if (format > FORMAT) {
      throw new IllegalStateException(
          "It has format %s, from a newer release of Stagebatch. Run that release or a later one."
              .formatted(format));
    }
    if (format < FIRST_FORMAT) {
      throw new IllegalStateException("Its file " + MARKER + " is damaged. Restore a backup.");
    }
    return format;
  }

  private void createDatabase() throws IOException, RocksDBException {
    // Write the marker last. A marker without a database then always means lost files, and never a
    // process that was killed during creation.
    Path unfinished = root.resolve(UNFINISHED);
    FileHelpers.delete(unfinished);
    FileHelpers.sync(root);
    RefCountedRocksDb.create(Files.createDirectory(unfinished));
    FileHelpers.sync(unfinished);
    FileHelpers.sync(root);
    mark(unfinished.resolve(MARKER));
  }

  /** Writes the format marker atomically, by renaming a temporary file. */
  private void mark(Path temporary) throws IOException {
    Files.writeString(
        temporary,
        "Stagebatch format " + FORMAT + "\n",
        StandardOpenOption.CREATE,
        StandardOpenOption.SYNC);
    Files.move(temporary, root.resolve(MARKER), StandardCopyOption.ATOMIC_MOVE);
    FileHelpers.sync(root);
  }

  private void finishCreation() throws IOException {
    if (!Files.exists(data()) && Files.exists(root.resolve(UNFINISHED))) {
      Files.move(root.resolve(UNFINISHED), data(), StandardCopyOption.ATOMIC_MOVE);
    }
    FileHelpers.sync(root);
  }
}
