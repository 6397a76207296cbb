/** Transaction blocks that must be exactly right: transfers and invoice numbers. */
@NullMarked
package dev.stagebatch.examples.money;

import org.jspecify.annotations.NullMarked;
