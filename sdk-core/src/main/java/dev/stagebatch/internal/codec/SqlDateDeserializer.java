package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.deser.std.DelegatingDeserializer;
import java.io.IOException;
import java.util.Date;
import java.util.GregorianCalendar;
import java.util.regex.Matcher;

/**
 * Reads a {@code java.sql.Date} as the same day that was written. Jackson writes the day in the
 * JVM's time zone, but would read it in UTC.
 */
final class SqlDateDeserializer extends DelegatingDeserializer {
  private static final long serialVersionUID = 1;

  SqlDateDeserializer(JsonDeserializer<?> delegate) {
    super(delegate);
  }

  /** Compares by class name, so that a program without the java.sql module still runs. */
  static boolean isSqlDate(Class<?> type) {
    return type.getName().equals("java.sql.Date");
  }

  /** Drops this wrapper for a field with its own format, which also has its own time zone. */
  @Override
  protected JsonDeserializer<?> newDelegatingInstance(JsonDeserializer<?> delegate) {
    return delegate;
  }

  @Override
  @SuppressWarnings("JavaUtilDate")
  public Object deserialize(JsonParser parser, DeserializationContext context) throws IOException {
    Matcher day = LosslessReadChecks.DAY.matcher(parser.getText());
    Object read = super.deserialize(parser, context);
    if (day.matches() && read instanceof Date date) {
      int year = Integer.parseInt(day.group(1));
      int month = Integer.parseInt(day.group(2));
      date.setTime(
          new GregorianCalendar(year, month - 1, Integer.parseInt(day.group(3))).getTimeInMillis());
    }
    return read;
  }
}
