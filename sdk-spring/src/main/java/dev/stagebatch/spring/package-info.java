/** Spring transactions and Boot configuration. Start with {@code StagebatchTransactionManager}. */
@NullMarked
package dev.stagebatch.spring;

import org.jspecify.annotations.NullMarked;
