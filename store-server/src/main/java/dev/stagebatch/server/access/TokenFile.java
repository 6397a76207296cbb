package dev.stagebatch.server.access;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.internal.common.SafeText;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A file with one line per grant: {@code sha256:HASH STORE read|write|admin [name=NAME]}.
 *
 * @param grants each token's grants, keyed by the token's hash in lower-case hex
 * @param brokenLines the line numbers of malformed lines, which grant nothing
 */
public record TokenFile(Map<String, List<TokenGrant>> grants, List<Integer> brokenLines) {
  static final String PREFIX = "sbt_";

  private static final Pattern LINE =
      Pattern.compile("sha256:(\\p{XDigit}{64})\\h+(\\S+)\\h+(\\S+)(?:\\h+name=(\\S+))?");
  private static final SecureRandom RANDOM = new SecureRandom();

  /** Returns a new token, and appends its hash to the file. Creates the file if it is missing. */
  public static String issue(Path file, TokenGrant grant) {
    byte[] secret = new byte[32];
    RANDOM.nextBytes(secret);
    String token = PREFIX + Base64.getUrlEncoder().withoutPadding().encodeToString(secret);
    try {
      createPrivately(file);
    } catch (IOException e) {
      throw failure("write", file, e);
    }
    edit(
        file,
        bytes -> {
          parse(bytes).requireWellFormed(file);
          Charset charset = losslessCharset(bytes);
          String text = new String(bytes, charset);
          String newline = text.contains("\r\n") ? "\r\n" : "\n";
          return (text
                  + (text.isEmpty() || text.endsWith("\n") ? "" : newline)
                  + String.join(
                      " ", "sha256:" + hash(token), grant.store(), grant.access().toString())
                  + (grant.name() == null ? "" : " name=" + grant.name())
                  + newline)
              .getBytes(charset);
        });
    return token;
  }

  public static TokenFile read(Path file) {
    try {
      return parse(Files.readAllBytes(file));
    } catch (IOException e) {
      throw failure("read", file, e);
    }
  }

  /** Removes the lines that have one of these token hashes, and leaves all else unchanged. */
  public static void revoke(Path file, Collection<String> hashes) {
    // Group 1 captures a byte-order mark at the start of the line, so that the mark is kept.
    Pattern line =
        Pattern.compile(
            "(?<![^\\r\\n])([^#\\s]*)\\h*sha256:(?i:"
                + String.join("|", hashes)
                + ")[^\\r\\n]*(\\r\\n?|\\n|$)");
    edit(
        file,
        bytes ->
            line.matcher(new String(bytes, losslessCharset(bytes)))
                .replaceAll("$1")
                .getBytes(losslessCharset(bytes)));
  }

  static TokenFile parse(byte[] bytes) {
    Map<String, List<TokenGrant>> grants = new LinkedHashMap<>();
    List<Integer> broken = new ArrayList<>();
    int number = 0;
    for (String line : new String(bytes, charset(bytes)).lines().toList()) {
      number++;
      // Concatenated files can have byte-order marks on any line.
      String entry = line.replace("\uFEFF", "").split("#", -1)[0].strip();
      if (!entry.isEmpty() && !add(entry, grants)) {
        broken.add(number);
      }
    }
    return new TokenFile(grants, broken);
  }

  /** Hashes a token. A fast hash is enough, since a token is 256 random bits and not a password. */
  static String hash(String token) {
    try {
      return HexFormat.of()
          .formatHex(MessageDigest.getInstance("SHA-256").digest(token.getBytes(UTF_8)));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every Java platform has SHA-256.", e);
    }
  }

  static String reason(IOException e) {
    return e instanceof NoSuchFileException
        ? "no such file or directory"
        : e instanceof AccessDeniedException ? "permission denied" : String.valueOf(e.getMessage());
  }

  void requireWellFormed(Path file) {
    if (!brokenLines.isEmpty()) {
      throw new IllegalArgumentException(describeBrokenLines(file));
    }
  }

  /** Reports the malformed lines by number only, since such a line may contain a secret token. */
  public String describeBrokenLines(Path file) {
    return "The token file %s is broken at line %s. A line is \"sha256:HASH STORE read|write|admin [name=NAME]\", as \"stagebatch token\" writes it, or a # comment."
        .formatted(file, SafeText.abbreviatedList(brokenLines));
  }

  private static boolean add(String entry, Map<String, List<TokenGrant>> grants) {
    Matcher fields = LINE.matcher(entry);
    if (!fields.matches()) {
      return false;
    }
    try {
      TokenGrant grant = TokenGrant.of(fields.group(2), fields.group(3), fields.group(4));
      String hash = fields.group(1).toLowerCase(Locale.ROOT);
      return grants.computeIfAbsent(hash, key -> new ArrayList<>()).add(grant);
    } catch (IllegalArgumentException e) {
      return false;
    }
  }

  private static Charset charset(byte[] bytes) {
    int mark = bytes.length < 2 ? 0 : Short.toUnsignedInt(ByteBuffer.wrap(bytes).getShort());
    return mark == 0xFEFF ? UTF_16BE : mark == 0xFFFE ? UTF_16LE : UTF_8;
  }

  private static void createPrivately(Path file) throws IOException {
    try {
      if (file.getFileSystem().supportedFileAttributeViews().contains("posix")) {
        Files.createFile(
            file,
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
      } else {
        Files.createFile(file);
      }
    } catch (FileAlreadyExistsException expected) {
      // Keep the permissions that the file's owner has chosen.
    }
  }

  /**
   * Rewrites the file in place, since a new file would lose its owner, and break file links and
   * mounts. Shorter content is first padded with newlines to the old length, and then truncated, so
   * that no reader sees part of an old line.
   */
  private static void edit(Path file, UnaryOperator<byte[]> change) {
    try (FileChannel channel =
        FileChannel.open(file, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      channel.lock(); // until the channel closes
      byte[] before = Channels.newInputStream(channel).readAllBytes();
      byte[] after = change.apply(before);
      byte[] blank = "\n".getBytes(losslessCharset(before));
      ByteBuffer padded = ByteBuffer.allocate(Math.max(before.length, after.length)).put(after);
      while (padded.remaining() >= blank.length) {
        padded.put(blank);
      }
      Channels.newOutputStream(channel.position(0)).write(padded.array());
      channel.truncate(after.length).force(true);
    } catch (IOException e) {
      throw failure("write", file, e);
    }
  }

  private static IllegalArgumentException failure(String verb, Path file, IOException e) {
    return new IllegalArgumentException(
        "Cannot %s the token file %s: %s.".formatted(verb, file, reason(e)), e);
  }

  /** Returns a charset that preserves the file's bytes, since comments may be in any encoding. */
  private static Charset losslessCharset(byte[] bytes) {
    return charset(bytes).equals(UTF_8) ? ISO_8859_1 : charset(bytes);
  }
}
