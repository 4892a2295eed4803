// SPDX-License-Identifier: GPL-2.0-only
/* The medium with many rates: errors, capture, aggregates, EDCA and RTS/CTS. */
#include "phy/error_rate.h"
#include "support/air.h"
#include "support/unit.h"

static void send_many(struct air *air, uint32_t sender, uint32_t receiver,
		      int count)
{
	while (count--)
		assert_true(air_send(air, sender, receiver));
}

static void set_snr(struct air *air, uint32_t from, uint32_t to, double snr_db)
{
	air->links[from][to] = (struct medium_link){
		.delivery = 1, .snr = phy_from_db(snr_db)
	};
}

/* The SNR at which so many bytes arrive with that probability. */
static double needed_snr_db(struct phy_rate rate, uint32_t bytes,
			    double success)
{
	double low = 10 * log10(phy_detection_sinr(rate)), high = 40;

	while (high - low > 0.01) {
		double middle = (low + high) / 2;

		if (phy_success(rate, bytes, phy_from_db(middle), 0) < success)
			low = middle;
		else
			high = middle;
	}
	return high;
}

/* From tables 19-27 to 19-32 of IEEE 802.11-2016. */
TEST(ht_rates_are_the_standards)
{
	const struct phy_timing timing = phy_timing_of(PHY_KIND_OFDM);

	assert_int_equal(phy_ht_rate(0, false, false).kbps, 6500);
	assert_int_equal(phy_ht_rate(7, false, true).kbps, 72222);
	assert_int_equal(phy_ht_rate(15, false, false).kbps, 130000);
	assert_int_equal(phy_ht_rate(15, true, true).kbps, 300000);
	assert_int_equal(phy_airtime_us(&timing, phy_ht_rate(7, false, false),
					1496),
			 36 + 47 * 4);
}

TEST(faster_and_longer_frames_need_more_signal)
{
	double before_db = 0;

	for (unsigned int mcs = 0; mcs < PHY_MCS_PER_STREAM; mcs++) {
		struct phy_rate rate = phy_ht_rate(mcs, false, false);
		double needed_db = needed_snr_db(rate, 1500, 0.99);

		assert_true(needed_db > before_db + 1);
		assert_true(needed_db > needed_snr_db(rate, 100, 0.99) + 0.3);
		assert_float_equal(
			needed_snr_db(phy_ht_rate(mcs + 8, true, false), 1500,
				      0.99),
			needed_db + 6, 0.05);
		before_db = needed_db;
	}
	assert_float_equal(needed_snr_db(phy_legacy_rate(54000), 1000, 0.5), 22,
			   0.5);
}

/* At 130 Mbit/s, 43 frames fill 4 ms. */
TEST(aggregates_share_one_exchange)
{
	const double exchange_us = 43 + 7.5 * 9 + 40 + 43 * 1508 * 8 / 130.0 +
				   16 + 32;
	struct air air;

	air_lay_out_ht(&air, 2, 1, 35, 15);
	air_start(&air, true);
	send_many(&air, 0, 1, 100);
	assert_near(air_run(&air, 5), 43e6 / exchange_us, 0.01);
	assert_int_equal(air.report.attempted, 43);
	assert_int_equal(air.report.acknowledged, 43);
}

TEST(an_aggregate_goes_down_its_chain_and_is_lost_whole)
{
	struct air air;

	air_lay_out_ht(&air, 2, 1, 10, 15);
	air.model.chain[0].tries = 2;
	air.model.chain[1] = (struct medium_rate){ phy_ht_rate(7, false, false),
						   3, false };
	air_start(&air, false);
	send_many(&air, 0, 1, 10);
	air_drain(&air);
	assert_int_equal(air.frames_on_air, 5);
	assert_int_equal(air.finished, 10);
	assert_int_equal(air.delivered, 0);
	assert_memory_equal(air.report.tries, "\2\3\0\0", MEDIUM_CHAIN_LENGTH);

	air.model.chain[2] = (struct medium_rate){ phy_ht_rate(1, false, false),
						   2, false };
	send_many(&air, 0, 1, 4);
	air_run(&air, 1);
	assert_int_equal(air.acknowledged, 4);
	assert_memory_equal(air.report.tries, "\2\3\1\0", MEDIUM_CHAIN_LENGTH);
}

/* If it started again with each rate, hidden senders would get almost nothing. */
TEST(the_window_goes_on_doubling_down_the_chain)
{
	const double slots = (15 + 31 + 63 + 127 + 255 + 511 + 1023) / 2.0;
	struct air air;

	air_lay_out_ht(&air, 2, 0, 0, 7);
	air.model.bytes = 1496;
	air.model.chain[0].tries = 4;
	air.model.chain[1] = (struct medium_rate){ air.model.chain[0].rate, 3,
						   false };
	air_start(&air, true);
	air_send(&air, 0, 1);
	air_run(&air, 100);
	assert_near(100e6 / air.finished, 7 * (43 + 224 + 16 + 28) + 9 * slots,
		    0.01);
}

TEST(a_block_ack_has_only_the_missing_frames_sent_again)
{
	struct air air;

	air_lay_out_ht(&air, 2, 1,
		       needed_snr_db(phy_ht_rate(7, false, false), 1500, 0.75),
		       7);
	air.config.tries = 30;
	air_start(&air, true);
	send_many(&air, 0, 1, 100);
	air_run(&air, 5);
	assert_int_equal(air.acknowledged, air.finished);
	assert_near((double)air.tries / air.finished, 1 / 0.75, 0.02);
}

/* Radios 1 and up, which cannot hear each other, broadcast to 0 at once. */
static unsigned int heard_through(double snr_db, int others, double others_db,
				  uint64_t late_us)
{
	struct air air;

	air_lay_out_ht(&air, 2 + others, 0, 0, 2);
	air.model.bytes = 2000;
	set_snr(&air, 1, 0, snr_db);
	air_start(&air, false);
	for (int i = 0; i < others; i++) {
		set_snr(&air, 2 + i, 0, others_db);
		air_send(&air, 2 + i, MEDIUM_BROADCAST);
	}
	medium_advance(air.medium, late_us);
	air_send(&air, 1, MEDIUM_BROADCAST);
	air_run(&air, 1);
	return air.received_from[1];
}

TEST(a_much_stronger_frame_captures_the_receiver)
{
	assert_int_equal(heard_through(30, 1, 10, 300), 1);
	assert_int_equal(heard_through(30, 1, 25, 300), 0);
}

TEST(signals_too_weak_to_sense_add_up)
{
	assert_int_equal(heard_through(15, 1, 0, 300), 1);
	assert_int_equal(heard_through(15, 6, 0, 300), 0);
}

TEST(voice_wins_the_air_from_best_effort)
{
	struct air air;

	air_lay_out_ht(&air, 3, 2, 35, 7);
	air.model.may_aggregate = false;
	air_start(&air, true);
	send_many(&air, 1, 0, 2);
	air.model.category = MEDIUM_VOICE;
	send_many(&air, 2, 0, 2);
	air_run(&air, 5);
	assert_true(air.received_from[1] > 0);
	assert_true(air.received_from[2] > 8 * air.received_from[1]);
}

static double hidden_senders_get(bool with_rts)
{
	struct air air;

	air_lay_out_ht(&air, 3, 1, 20, 3);
	air.model.chain[0].with_rts = with_rts;
	air_start(&air, true);
	send_many(&air, 0, 1, 20);
	send_many(&air, 2, 1, 20);
	return air_run(&air, 10) * 1500 * 8 / 26e6;
}

TEST(rts_and_cts_protect_hidden_senders)
{
	assert_true(hidden_senders_get(false) < 0.4);
	assert_true(hidden_senders_get(true) > 0.8);
}

TEST(the_survey_counts_each_radios_time)
{
	struct medium_survey sender, receiver, far;
	struct air air;

	air_lay_out_ht(&air, 4, 1, 35, 7);
	air.model.bytes = 1496;
	air_start(&air, false);
	air_send(&air, 0, 1);
	air_drain(&air);
	sender = medium_survey(air.medium, 0);
	receiver = medium_survey(air.medium, 1);
	far = medium_survey(air.medium, 3);
	medium_free(air.medium);
	assert_int_equal(sender.sending_us, 224);
	assert_int_equal(sender.busy_us, 224 + 28);
	assert_int_equal(receiver.receiving_us, 224);
	assert_int_equal(receiver.sending_us, 28);
	assert_int_equal(far.busy_us, 0);
}

TEST(a_flush_drops_what_waits_and_what_is_on_the_air)
{
	struct air air;

	air_lay_out_ht(&air, 2, 0, 0, 0);
	air_start(&air, false);
	send_many(&air, 0, 1, 20);
	medium_advance(air.medium, 1000);
	medium_flush(air.medium, 0);
	air_drain(&air);
	assert_int_equal(air.discarded, 20);
	assert_int_equal(air.frames_on_air, 1);
	medium_free(air.medium);
}
