/**
 * The program that {@code scripts/record-release.sh} runs on a release's {@code stagebatch.jar}. It
 * may use only that jar: the public API, the command, and the OkHttp and Jackson inside.
 */
package dev.stagebatch.compatibility.recorder;
