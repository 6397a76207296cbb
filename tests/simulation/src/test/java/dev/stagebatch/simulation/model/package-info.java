/**
 * What a store should answer, written with maps and lists. This package uses the JDK alone, so no
 * fault of the product can be shared by its model. A resource's key is the text {@code type/id}.
 */
package dev.stagebatch.simulation.model;
