package dev.stagebatch.database.rocks;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** An operating-system lock on a file, released on close or when the process ends. */
public final class LockedFile implements AutoCloseable {
  /**
   * The paths locked by this process. A locked file is never opened again, because closing any
   * channel to a file releases the process's lock on that file.
   */
  private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

  private final Path path;
  private final FileChannel channel;

  private LockedFile(Path path, FileChannel channel) {
    this.path = path;
    this.channel = channel;
  }

  /** Tries to take an exclusive lock, and creates the file if it is missing. */
  public static Optional<LockedFile> tryExclusive(Path file) throws IOException {
    return tryLock(file, false, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
  }

  /** Tries to take a lock shared with other processes, but not this one. Needs no write access. */
  public static Optional<LockedFile> tryShared(Path file) throws IOException {
    return tryLock(file, true, StandardOpenOption.READ);
  }

  private static Optional<LockedFile> tryLock(
      Path file, boolean shared, StandardOpenOption... options) throws IOException {
    Path path = requireNonNull(file.getParent()).toRealPath().resolve(file.getFileName());
    if (!HELD.add(path)) {
      return Optional.empty();
    }
    FileChannel channel = null;
    boolean locked = false;
    try {
      channel = FileChannel.open(path, options);
      locked = channel.tryLock(0, Long.MAX_VALUE, shared) != null;
      return locked ? Optional.of(new LockedFile(path, channel)) : Optional.empty();
    } catch (OverlappingFileLockException e) {
      return Optional.empty(); // this JVM holds the lock through another class loader
    } finally {
      if (!locked) {
        release(path, channel);
      }
    }
  }

  /** Releases the lock. A second call does nothing, since the path may have a new holder. */
  @Override
  public void close() {
    if (channel.isOpen()) {
      release(path, channel);
    }
  }

  private static void release(Path path, @Nullable FileChannel channel) {
    if (channel != null) {
      FileHelpers.tryToClose(channel);
    }
    HELD.remove(path);
  }
}
