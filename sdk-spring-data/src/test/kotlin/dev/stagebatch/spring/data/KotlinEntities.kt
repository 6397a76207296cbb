package dev.stagebatch.spring.data

import com.fasterxml.jackson.annotation.JsonProperty
import java.math.BigDecimal
import java.time.Instant
import org.springframework.data.annotation.Id
import org.springframework.data.annotation.Version

data class PersonData(
  val id: Long?,
  val name: String?,
  @get:JsonProperty("e_mail") val email: String?,
  val age: Int?,
  val active: Boolean,
  val balance: BigDecimal?,
  @get:JsonProperty("joined_at") val joinedAt: Instant?,
  val plan: Plan?,
  val tags: List<String>?,
  val address: AddressData?,
  val offices: List<AddressData>?,
)

data class AddressData(
  @get:JsonProperty("town") val city: String?,
  val zip: Int?,
)

enum class Plan {
  FREE,
  PRO,
  TEAM,
}

data class Note(@Id val number: Long = 0, @Version val version: Long = 0, val isDone: Boolean) {
  var remark: String = ""
}
