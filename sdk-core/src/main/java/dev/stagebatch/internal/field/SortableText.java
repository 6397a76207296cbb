package dev.stagebatch.internal.field;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.SafeText;
import java.text.Normalizer;
import java.util.Locale;

/** Encodes strings so that their bytes sort by code point. */
final class SortableText {
  private SortableText() {}

  /**
   * Returns the text as UTF-8 with 1 added to each byte. A lone surrogate is encoded like any other
   * code point. If one text starts with another, the same is true of their encodings.
   */
  static byte[] encode(String text) {
    BytesOut out = new BytesOut(text.length());
    int from = 0;
    for (int i = 0; i < text.length(); i++) {
      if (SafeText.isLoneSurrogate(text, i)) {
        char c = text.charAt(i);
        out.raw(text.substring(from, i).getBytes(UTF_8));
        out.int8(0xE0 | (c >> 12)).int8(0x80 | ((c >> 6) & 0x3F)).int8(0x80 | (c & 0x3F));
        from = i + 1;
      }
    }
    byte[] bytes = out.raw(text.substring(from).getBytes(UTF_8)).toArray();
    for (int i = 0; i < bytes.length; i++) {
      bytes[i]++;
    }
    return bytes;
  }

  /**
   * Applies Unicode 13's full case folding, and normalises to NFC. Every JDK gives the same result,
   * because normalisation is stable and characters newer than Unicode 13 bypass the normaliser.
   */
  static String fold(String text) {
    if (text.chars().allMatch(c -> c < 0x80)) {
      return text.toLowerCase(Locale.ROOT);
    }
    StringBuilder done = new StringBuilder(text.length());
    StringBuilder assigned = new StringBuilder();
    text.codePoints()
        .forEach(
            c -> {
              if (Unicode13Tables.isAssigned(c)) {
                assigned.append(Unicode13Tables.fold(c));
              } else {
                done.append(composed(assigned)).appendCodePoint(c);
                assigned.setLength(0);
              }
            });
    return done.append(composed(assigned)).toString();
  }

  private static String composed(CharSequence text) {
    return Normalizer.normalize(CombiningMarkSorter.sortLongRuns(text), Normalizer.Form.NFC);
  }
}
