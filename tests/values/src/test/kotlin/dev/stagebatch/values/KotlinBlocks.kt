package dev.stagebatch.values

import dev.stagebatch.MyClient
import dev.stagebatch.ResourceType

/** The manual's form of a block. That it compiles is the point. */
fun nameOf(client: MyClient, type: ResourceType<KotlinUser>): String =
    client.executeInTransaction<String, RuntimeException> { tx -> tx.find(type, "u-1").get().id }
