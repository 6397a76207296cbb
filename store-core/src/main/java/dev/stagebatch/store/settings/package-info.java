/** The engine's configuration, which is all reached through {@link EngineSettings}. */
@NullMarked
package dev.stagebatch.store.settings;

import org.jspecify.annotations.NullMarked;
