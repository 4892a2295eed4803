// SPDX-License-Identifier: GPL-2.0-only
/* The medium against theory. Expected times are worked out here, not by phy/. */
#include <math.h>

#include "lib/prng.h"
#include "support/air.h"
#include "support/unit.h"

/* 802.11b at 2 Mbit/s, with frames of 500 bytes and a checksum. */
#define FRAME_US (192 + 504 * 4)
#define ACK_US (192 + 14 * 4)
#define SLOT_US 20
#define SIFS_US 10
#define DIFS_US 50
#define EIFS_US 364
#define EXCHANGE_US (FRAME_US + SIFS_US + ACK_US + DIFS_US)
#define LONE_FRAMES_PER_S (1e6 / (EXCHANGE_US + 15.5 * SLOT_US))

static uint32_t airtime_us(uint32_t bytes, uint32_t kbps)
{
	const struct phy_timing timing = phy_timing_of(PHY_KIND_OFDM);

	return phy_airtime_us(&timing, phy_legacy_rate(kbps), bytes);
}

TEST(airtime)
{
	assert_int_equal(airtime_us(PHY_ACK_BYTES, 1000), 304);
	assert_int_equal(airtime_us(1496, 11000), 1283);
	assert_int_equal(airtime_us(PHY_ACK_BYTES, 6000), 44);
	assert_int_equal(airtime_us(PHY_ACK_BYTES, 24000), 28);
	assert_int_equal(airtime_us(1532, 54000), 248);
	assert_int_equal(phy_timing_of(PHY_KIND_DSSS).eifs_us, EIFS_US);
	assert_int_equal(phy_timing_of(PHY_KIND_OFDM).eifs_us, 94);
}

TEST(saturated_link)
{
	struct air air;

	air_lay_out(&air, 2, 1);
	air_start(&air, true);
	air_send(&air, 0, 1);
	assert_near(air_run(&air, 100), LONE_FRAMES_PER_S, 0.002);
	assert_int_equal(air.tries, air.acknowledged);

	air_lay_out(&air, 2, 1);
	air.kind = PHY_KIND_OFDM;
	air.model.bytes = 1532;
	air.model.chain[0].rate = phy_legacy_rate(54000);
	air_start(&air, true);
	air_send(&air, 0, 1);
	assert_near(air_run(&air, 20), 1e6 / (34 + 7.5 * 9 + 248 + 16 + 28),
		    0.002);
}

/* The probability of sending in a slot: window 32, doubled up to 5 times. */
static double bianchi_attempt(double collision)
{
	double sum = 0;

	for (int stage = 0; stage < 5; stage++)
		sum += pow(2 * collision, stage);
	return 2 / (1 + 32 + collision * 32 * sum);
}

static double bianchi_frames_per_s(int senders, double *collision)
{
	double attempt, idle, success;

	*collision = 0;
	for (int i = 0; i < 1000; i++) {
		attempt = bianchi_attempt(*collision);
		*collision += (1 - pow(1 - attempt, senders - 1) - *collision) /
			      10;
	}
	idle = pow(1 - attempt, senders);
	success = senders * attempt * pow(1 - attempt, senders - 1);
	return 1e6 * success /
	       (idle * SLOT_US + success * EXCHANGE_US +
		(1 - idle - success) * (FRAME_US + EIFS_US));
}

TEST(bianchi)
{
	static const int crowds[] = { 2, 5, 10, 20, 50 };

	for (size_t i = 0; i < sizeof(crowds) / sizeof(*crowds); i++) {
		double collision, measured, collided;
		double expected = bianchi_frames_per_s(crowds[i], &collision);
		struct air air;

		air_lay_out(&air, crowds[i] + 1, AIR_RADIOS);
		air.config.tries = 1000;
		air_start(&air, true);
		for (int sender = 1; sender <= crowds[i]; sender++)
			air_send(&air, sender, 0);
		measured = air_run(&air, 60);
		collided = 1 - (double)air.delivered / air.frames_on_air;
		print_message(
			"%d senders: %.1f frames/s (theory %.1f), %.3f collide (%.3f)\n",
			crowds[i], measured, expected, collided, collision);
		assert_near(measured, expected, 0.02);
		assert_float_equal(collided, collision, 0.02);
	}
}

static double chain_share(int hops)
{
	struct air air;
	double share;

	air_lay_out(&air, hops + 1, 1);
	air.relay_to = hops;
	air_start(&air, true);
	air_send(&air, 0, 1);
	air_run(&air, 60);
	share = air.received[hops] / 60.0 / LONE_FRAMES_PER_S;
	print_message("%d hops: %.3f of one link\n", hops, share);
	return share;
}

/*
 * Of three links in a row only one can carry a frame at a time. A long chain
 * that shared one air would carry 1/hops.
 */
TEST(chain)
{
	double long_chain = chain_share(12);

	assert_near(chain_share(2), 1.0 / 2, 0.06);
	assert_in_range(1000 * chain_share(3), 1000 / 5, 1000 / 3);
	assert_in_range(1000 * long_chain, 1000 / 7, 1000 / 3);
}

TEST(distant_links_send_at_once)
{
	struct air air;

	air_lay_out(&air, 5, 1);
	air_start(&air, true);
	air_send(&air, 0, 1);
	air_send(&air, 4, 3);
	assert_near(air_run(&air, 20), 2 * LONE_FRAMES_PER_S, 0.005);
}

/* The ends of a row of three broadcast at random, once in 20 ms each. */
static double hidden_pair_loss(bool collisions, bool sensed)
{
	const unsigned int rounds = 20000;
	struct prng prng;
	struct air air;

	prng_seed(&prng, 1, 0);
	air_lay_out(&air, 3, 1);
	air.links[0][2].sensed = air.links[2][0].sensed = sensed;
	air.config.reception = collisions ? MEDIUM_COLLISIONS :
					    MEDIUM_NO_COLLISIONS;
	air_start(&air, false);
	for (uint64_t round = 0; round < rounds; round++) {
		uint64_t start_us = round * 40000;

		medium_advance(air.medium, start_us);
		air_send(&air, 0, MEDIUM_BROADCAST);
		medium_advance(air.medium, start_us + prng_below(&prng, 20000));
		air_send(&air, 2, MEDIUM_BROADCAST);
	}
	air_drain(&air);
	assert_int_equal(medium_collisions(air.medium),
			 2 * rounds - air.received[1]);
	medium_free(air.medium);
	return 1 - air.received[1] / (2.0 * rounds);
}

/* Both are lost if the second starts within the first, as in ALOHA. */
TEST(hidden_pair)
{
	double loss = hidden_pair_loss(true, false);

	print_message("hidden pair: %.4f lost\n", loss);
	assert_near(loss, FRAME_US / 20000.0, 0.05);
	assert_true(hidden_pair_loss(true, true) < 0.003);
	assert_true(hidden_pair_loss(false, false) == 0);
}

/* Radio 0 hears a long broadcast from each of the others, which are hidden. */
static unsigned int captured(double ratio, double power, int others)
{
	struct air air;

	air_lay_out(&air, 2 + others, 0);
	air.config.capture_ratio = ratio;
	air.model.bytes = 2000;
	air_start(&air, false);
	for (int i = 1; i < 2 + others; i++) {
		air.links[i][0] = (struct medium_link){ 1, true,
							i == 1 ? power : 1 };
		air_send(&air, i, MEDIUM_BROADCAST);
	}
	air_run(&air, 1);
	assert_int_equal(air.received[0], air.received_from[1]);
	return air.received[0];
}

TEST(a_frame_survives_those_that_are_weaker_by_the_capture_ratio)
{
	assert_int_equal(captured(10, 11, 1), 1);
	assert_int_equal(captured(10, 9, 1), 0);
	assert_int_equal(captured(10, 11, 2), 0);
	assert_int_equal(captured(10, 21, 2), 1);
	assert_int_equal(captured(0, 1000, 1), 0);
}

TEST(retries)
{
	const double forward = 0.35, back = 0.6, failure = 1 - forward * back;
	struct air air;

	air_lay_out(&air, 2, 1);
	air.links[0][1].delivery = forward;
	air.links[1][0].delivery = back;
	air_start(&air, true);
	air_send(&air, 0, 1);
	air_run(&air, 1000);
	assert_near((double)air.delivered / air.finished,
		    1 - pow(1 - forward, 7), 0.005);
	assert_near((double)air.acknowledged / air.finished,
		    1 - pow(failure, 7), 0.01);
	assert_near((double)air.tries / air.finished,
		    (1 - pow(failure, 7)) / (1 - failure), 0.01);
}

TEST(lost_acks_deliver_once)
{
	struct air air;

	air_lay_out(&air, 2, 1);
	air.links[1][0].delivery = 0;
	air_start(&air, false);
	air_send(&air, 0, 1);
	air_run(&air, 1);
	assert_int_equal(air.delivered, 1);
	assert_int_equal(air.acknowledged, 0);
	assert_int_equal(air.tries, 7);
	assert_int_equal(air.acks_on_air, 7);
}

TEST(window_doubles)
{
	const double slots = (31 + 63 + 127 + 255 + 511 + 1023 + 1023) / 2.0;
	struct air air;

	air_lay_out(&air, 2, 1);
	air_start(&air, true);
	air_send(&air, 0, MEDIUM_NOBODY);
	air_run(&air, 500);
	assert_int_equal(air.delivered, 0);
	assert_near(500e6 / air.finished, 7 * EXCHANGE_US + slots * SLOT_US,
		    0.01);
}

TEST(half_duplex)
{
	struct air air;
	unsigned int ties = 0;

	air_lay_out(&air, 2, 1);
	air.config.reception = MEDIUM_NO_COLLISIONS;
	air_start(&air, false);
	for (uint64_t round = 1; round <= 3200; round++) {
		air_send(&air, 0, MEDIUM_BROADCAST);
		air_send(&air, 1, MEDIUM_BROADCAST);
		medium_advance(air.medium, round * SECOND_US);
		ties += air.starts_us[0] == air.starts_us[1];
	}
	medium_free(air.medium);
	assert_in_range(ties, 70, 130);
	assert_int_equal(air.delivered, 2 * (3200 - ties));
}

/* The least quiet that radio 0 leaves after a frame from 1 to 2. */
static uint64_t least_gap_us(double delivery)
{
	uint64_t least_us = UINT64_MAX;
	struct air air;

	air_lay_out(&air, 3, 1);
	air.links[1][0].delivery = delivery;
	air_start(&air, false);
	for (uint64_t round = 1; round <= 500; round++) {
		uint64_t gap_us;

		air_send(&air, 1, 2);
		medium_advance(air.medium, medium_now_us(air.medium) + 1000);
		air_send(&air, 0, MEDIUM_BROADCAST);
		medium_advance(air.medium, round * SECOND_US);
		gap_us = air.starts_us[0] - air.starts_us[1] - FRAME_US;
		if (gap_us < least_us)
			least_us = gap_us;
	}
	medium_free(air.medium);
	return least_us;
}

TEST(bystander_leaves_room_for_ack)
{
	assert_int_equal(least_gap_us(1), SIFS_US + ACK_US + DIFS_US);
	assert_int_equal(least_gap_us(0), EIFS_US);
}

TEST(queues_are_bounded_apart)
{
	struct air air;

	air_lay_out(&air, 2, 1);
	air_start(&air, false);
	for (int i = 0; i < AIR_QUEUE_FRAMES; i++)
		assert_true(air_send(&air, 0, 1));
	assert_false(air_send(&air, 0, 1));
	assert_true(air_send(&air, 1, 0));
	medium_advance(air.medium, 10000);
	medium_free(air.medium);
	assert_in_range(air.finished, 1, AIR_QUEUE_FRAMES);
	assert_int_equal(air.finished + air.discarded, AIR_QUEUE_FRAMES + 1);
}

TEST(lone_frame_wakes_once)
{
	struct air air;

	air_lay_out(&air, 2, 1);
	air_start(&air, false);
	air_send(&air, 0, 1);
	medium_advance(air.medium, medium_next_us(air.medium));
	assert_int_equal(air.delivered, 1);
	assert_int_equal(air.acknowledged, 1);
	assert_true(medium_next_us(air.medium) == MEDIUM_NEVER);
	medium_free(air.medium);
}

static void air_start_crowd(struct air *air, uint64_t seed)
{
	air_lay_out(air, 30, 3);
	air->config.seed = seed;
	for (int radio = 1; radio < 30; radio++)
		air->links[radio][radio - 1].delivery = 0.7;
	air_start(air, true);
	for (int radio = 1; radio < 30; radio++)
		air_send(air, radio, radio % 3 ? radio - 1U : MEDIUM_BROADCAST);
}

TEST(bound_is_safe_and_runs_repeat)
{
	struct air stepped, whole;
	uint64_t next_us;

	air_start_crowd(&stepped, 1);
	while ((next_us = medium_next_us(stepped.medium)) <= 5 * SECOND_US) {
		uint64_t history = stepped.history;

		assert_true(next_us > medium_now_us(stepped.medium));
		medium_advance(stepped.medium, next_us - 1);
		assert_int_equal(stepped.history, history);
		medium_advance(stepped.medium, next_us);
	}
	air_run(&stepped, 5);
	air_start_crowd(&whole, 1);
	air_run(&whole, 5);
	assert_int_equal(whole.history, stepped.history);
	air_start_crowd(&whole, 2);
	air_run(&whole, 5);
	assert_int_not_equal(whole.history, stepped.history);
}
