package dev.stagebatch.simulation;

import java.time.Duration;

/**
 * What a seed fixes for its whole run. Each chance is 0 in some seeds and high in others, since a
 * fault that needs calm is hidden by constant trouble, and the other way round.
 *
 * @param clockError by how much the clock is wrong at times
 * @param ids how many ids each type has
 * @param interleaving the chance, in percent, that something else happens in the middle of a call
 * @param company the chance that a commit waits for others, and so may share a group
 * @param trouble the chance that a write fails
 * @param declaring the chance that a client declares an index or a key
 * @param changedFields the chance that a field is one that some clients give former paths or a
 *     default
 * @param expiring the chance that a client declares an expiry
 * @param draftsLockKeys whether a writer must wait for a draft's keys, as on PostgreSQL
 */
record Climate(
    Duration history,
    Duration clockError,
    int stores,
    int ids,
    int actions,
    int interleaving,
    int company,
    int trouble,
    int declaring,
    int changedFields,
    int expiring,
    boolean draftsLockKeys) {

  static Climate draw(Dice dice) {
    return new Climate(
        Duration.ofSeconds(dice.among(2, 20, 3600, 3600)),
        Duration.ofDays(dice.among(0, 0, 0, 365, -365)),
        dice.among(1, 1, 2, 3),
        dice.among(2, 5, 10, 10, 24),
        dice.among(30, 60, 120),
        dice.among(0, 5, 15, 30),
        dice.among(0, 40, 80),
        dice.among(0, 0, 3, 12),
        dice.among(3, 20, 60, 100),
        dice.among(0, 0, 50, 90),
        dice.among(0, 10, 25),
        dice.percent(30));
  }
}
