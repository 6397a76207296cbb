package dev.stagebatch.values

import com.fasterxml.jackson.module.kotlin.registerKotlinModule
import dev.stagebatch.Field
import dev.stagebatch.JsonCodec
import dev.stagebatch.Query
import dev.stagebatch.ResourceType
import dev.stagebatch.Resources
import dev.stagebatch.Transaction
import dev.stagebatch.testkit.MockStore
import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Test

// snippet: kotlin
data class Task(val id: String, val title: String, val done: Boolean = false)

val MAPPER = JsonCodec.defaultMapper().registerKotlinModule()
val DONE = Field.of("done", Boolean::class.java)
val TASK = ResourceType.of("task", JsonCodec.of(MAPPER, Task::class.java), Task::id).index(DONE)

// Kotlin cannot infer a block's exception, so name it once.
fun <R> Resources.transaction(block: (Transaction) -> R): R =
    executeInTransaction<R, RuntimeException>(block)

fun finishAll(store: Resources): Int =
    store.transaction { tx ->
      val open = tx.query(Query.of(TASK).where(DONE.`is`(false))).toList()
      open.forEach { tx.write(TASK, it.copy(done = true)) }
      open.size
    }
// end snippet

class KotlinRecipeTest {
  @Test
  fun finishesTheOpenTasks() {
    MockStore.start().use { store ->
      store.client().write(TASK, Task("a", "Open"))
      store.client().write(TASK, Task("b", "Closed", done = true))

      assertEquals(1, finishAll(store.client()))
      assertEquals(Task("a", "Open", done = true), store.client().find(TASK, "a").get())
    }
  }
}
