package dev.stagebatch.contract.support;

import dev.stagebatch.JsonCodec;
import dev.stagebatch.ResourceType;

/** A codec whose values are their own JSON text. */
public enum VerbatimCodec implements JsonCodec<String> {
  CODEC;

  /** Returns a type that writes every value under this id. */
  public static ResourceType<String> as(String type, String id) {
    return ResourceType.of(type, CODEC, json -> id);
  }

  @Override
  public String encode(String value) {
    return value;
  }

  @Override
  public String decode(String json) {
    return json;
  }
}
