package dev.stagebatch.values

import com.fasterxml.jackson.annotation.JsonAlias
import com.fasterxml.jackson.annotation.JsonInclude
import java.math.BigDecimal
import java.time.Duration

data class KotlinUser(val id: String, val isActive: Boolean)

data class KotlinDefaults(
    val id: String = "",
    val isActive: Boolean = false,
    val eTag: String? = null,
)

data class KotlinMutable(var id: String = "", var isActive: Boolean = false)

data class KotlinOrder(
    val id: String,
    val buyer: KotlinUser?,
    val prices: List<BigDecimal>,
    val quantity: Int = 1,
) {
  var note: String? = null
  val skus: List<String>
    get() = prices.map { "sku-$it" }

  val total: BigDecimal by lazy { prices.fold(BigDecimal.ZERO, BigDecimal::add) }
}

@JvmInline value class KotlinId(val text: String)

data class KotlinAccount(val id: KotlinId, val cents: Long) {
  companion object {
    @JvmStatic fun of(id: String, cents: Long) = KotlinAccount(KotlinId(id), cents)
  }
}

class KotlinSecret(val id: String, private val pin: Int) {
  fun opens(tried: Int) = tried == pin
}

class KotlinScaled(euros: Long) {
  val cents = euros * 100
}

sealed interface KotlinPayment {
  data class Card(val number: String) : KotlinPayment
}

data class KotlinInvoice(val payment: KotlinPayment)

@JvmInline value class KotlinCents(val amount: Long)

data class KotlinPrices(val prices: List<KotlinCents>) {
  companion object {
    @JvmStatic fun of(cents: Long) = KotlinPrices(listOf(KotlinCents(cents)))
  }
}

class KotlinTicket(val id: String) {
  private var state = "NEW"

  fun pay() = apply { state = "PAID" }
}

enum class Level {
  LOW,
  MEDIUM,
  HIGH,
}

data class KotlinChanged(
    @param:JsonAlias("qty") val stock: Long = 100,
    val limit: Long?,
    val active: Boolean?,
    val total: BigDecimal?,
    @get:JsonInclude(JsonInclude.Include.NON_DEFAULT) val done: Boolean = false,
    val level: Level?,
    val pause: Duration?,
    val tags: List<String>?,
    val labels: Map<String, String>?,
) {
  val twice: Long
    get() = 2 * stock
}

data class KotlinLine(val quantity: Long, val price: Long) {
  val total = quantity * price
}
