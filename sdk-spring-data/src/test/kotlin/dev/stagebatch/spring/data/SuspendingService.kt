package dev.stagebatch.spring.data

import dev.stagebatch.MyClient
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.withContext
import org.springframework.transaction.annotation.Transactional

open class SuspendingService {
  @Transactional open suspend fun transfer() {}
}

class NoteService(private val client: MyClient, private val notes: StagebatchRepository<Note, Long>) {
  // snippet: kotlin-block
  suspend fun saveBoth(first: Note, second: Note): List<Note> =
    withContext(Dispatchers.IO) {
      client.executeInTransaction<List<Note>, RuntimeException> {
        listOf(notes.save(first), notes.save(second))
      }
    }

  // end snippet

  fun saveBothBlocking(first: Note, second: Note) = runBlocking { saveBoth(first, second) }
}
