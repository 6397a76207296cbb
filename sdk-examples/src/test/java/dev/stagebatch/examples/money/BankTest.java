package dev.stagebatch.examples.money;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.examples.money.Bank.Account;
import dev.stagebatch.examples.money.Bank.InsufficientFundsException;
import dev.stagebatch.examples.money.Bank.Transfer;
import dev.stagebatch.testkit.Fault;
import dev.stagebatch.testkit.MockStore;
import dev.stagebatch.testkit.MockStoreExtension;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@ExtendWith(MockStoreExtension.class)
class BankTest {
  private MyClient client;
  private Bank bank;

  @BeforeEach
  void openAccounts(MyClient client) {
    this.client = client;
    client.write(Bank.ACCOUNT, new Account("a", 100));
    client.write(Bank.ACCOUNT, new Account("b", 0));
    bank = new Bank(client);
  }

  @ParameterizedTest
  @EnumSource
  void aRepeatedTransferMovesTheMoneyOnceThroughAnyFault(Fault fault, MockStore store)
      throws Exception {
    store.failNext(fault);

    bank.transfer(new Transfer("r-1", "a", "b", 30));
    bank.transfer(new Transfer("r-1", "a", "b", 30));

    assertThat(balances()).containsExactly(70L, 30L);
  }

  @Test
  void aRequestIdCannotBeReusedForAnotherTransfer() throws Exception {
    bank.transfer(new Transfer("r-1", "a", "b", 30));

    assertThatThrownBy(() -> bank.transfer(new Transfer("r-1", "a", "b", 31)))
        .isInstanceOf(IllegalArgumentException.class);
    assertThat(balances()).containsExactly(70L, 30L);
  }

  @Test
  void anOverdraftChangesNothingAndLeavesNoReceipt() {
    assertThatThrownBy(() -> bank.transfer(new Transfer("r-1", "a", "b", 101)))
        .isInstanceOf(InsufficientFundsException.class);

    assertThat(balances()).containsExactly(100L, 0L);
    assertThat(client.find(Bank.RECEIPT, "r-1")).isEmpty();
  }

  @Test
  void aTransferToTheSameAccountMakesNoMoney() throws Exception {
    bank.transfer(new Transfer("r-1", "a", "a", 30));

    assertThat(balances()).containsExactly(100L, 0L);
  }

  private List<Long> balances() {
    return client.query(Query.of(Bank.ACCOUNT)).map(Account::cents).toList();
  }
}
