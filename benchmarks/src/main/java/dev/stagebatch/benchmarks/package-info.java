/** Measures Stagebatch beside etcd and plain JDBC, on one machine and in one run. */
@NullMarked
package dev.stagebatch.benchmarks;

import org.jspecify.annotations.NullMarked;
