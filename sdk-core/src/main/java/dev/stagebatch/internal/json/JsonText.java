package dev.stagebatch.internal.json;

import dev.stagebatch.internal.bytes.Digest;

/**
 * One checked JSON value.
 *
 * @param text the value with no whitespace and the fewest escapes; numbers and member order are
 *     kept
 * @param bytes the UTF-8 length of the text
 * @param digest the hash of the text with each object's members sorted, so equal for "the same"
 *     value
 */
public record JsonText(String text, int bytes, Digest digest) {
  /** Checks the text against JSON's grammar and the limits on a value. */
  public static JsonText of(String json) {
    return JsonIn.parse(json, JsonIn::value);
  }
}
