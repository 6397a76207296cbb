package dev.stagebatch.faults;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One request or reply as it crosses a socket: just enough HTTP to know where it ends. */
final class HttpMessage {
  private static final Pattern LENGTH = Pattern.compile("(?im)^content-length: *(\\d+)");
  private static final int BLANK_LINE = 0x0d0a0d0a;

  private final String head;
  private final byte[] body;

  HttpMessage(String head, byte[] body) {
    this.head = head;
    this.body = body;
  }

  static HttpMessage read(InputStream in) throws IOException {
    StringBuilder head = new StringBuilder();
    for (int lastFour = 0; lastFour != BLANK_LINE; ) {
      int next = in.read();
      if (next < 0) {
        throw new EOFException();
      }
      head.append((char) next);
      lastFour = lastFour << 8 | next;
    }
    Matcher length = LENGTH.matcher(head);
    byte[] body = new byte[length.find() ? Integer.parseInt(length.group(1)) : 0];
    if (in.readNBytes(body, 0, body.length) < body.length) {
      throw new EOFException();
    }
    return new HttpMessage(head.toString(), body);
  }

  String firstLine() {
    return head.substring(0, head.indexOf('\r'));
  }

  void writeTo(Socket socket) throws IOException {
    write(socket, body.length);
  }

  /** Writes the head and half of the body that it announces. */
  void writeHalfTo(Socket socket) throws IOException {
    write(socket, body.length / 2);
  }

  private void write(Socket socket, int bodyBytes) throws IOException {
    socket.setTcpNoDelay(true);
    socket.getOutputStream().write(head.getBytes(ISO_8859_1));
    socket.getOutputStream().write(body, 0, bodyBytes);
  }
}
