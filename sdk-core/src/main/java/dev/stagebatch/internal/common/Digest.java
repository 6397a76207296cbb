package dev.stagebatch.internal.common;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;

/**
 * The first 128 bits of a SHA-256 hash. Digests are stored, so the format of the hashed input must
 * never change.
 */
public record Digest(long high, long low) {
  public static final Digest ZERO = new Digest(0, 0);
  private static final MessageDigest PROTOTYPE = sha256();

  public static Digest parse(String hex) {
    if (hex.length() != 32 || !hex.chars().allMatch(HexFormat::isHexDigit)) {
      throw new IllegalArgumentException(
          "A digest must be 32 hex digits, not " + SafeText.quoted(hex) + ".");
    }
    return new Digest(
        HexFormat.fromHexDigitsToLong(hex, 0, 16), HexFormat.fromHexDigitsToLong(hex, 16, 32));
  }

  @Override
  public String toString() {
    return HexFormat.of().toHexDigits(high) + HexFormat.of().toHexDigits(low);
  }

  public static Digest of(byte[] bytes, int length) {
    try {
      MessageDigest sha = (MessageDigest) PROTOTYPE.clone(); // much faster than getInstance
      sha.update(bytes, 0, length);
      ByteBuffer hash = ByteBuffer.wrap(sha.digest());
      return new Digest(hash.getLong(), hash.getLong());
    } catch (CloneNotSupportedException e) {
      ByteBuffer hash = ByteBuffer.wrap(sha256().digest(Arrays.copyOf(bytes, length)));
      return new Digest(hash.getLong(), hash.getLong());
    }
  }

  private static MessageDigest sha256() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every Java platform has SHA-256.", e);
    }
  }
}
