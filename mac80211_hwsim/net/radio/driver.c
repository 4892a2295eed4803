// SPDX-License-Identifier: GPL-2.0-only
/* Translates between hwsim's frames and statuses and the medium's. */
#include "net/radio/driver.h"

#include <string.h>
#include <sys/param.h>

#include "net/radio/radio.h"
#include "util/memory.h"
#include "util/streams.h"

#define RECEIVER_OFFSET 4
#define GROUP_ADDRESS_BIT 0x01
/* In the frames that make and end a block ack agreement. */
#define ACTION_OFFSET 25
#define ADDBA_REQUEST 0
#define DELBA 2
#define DELBA_FROM_ORIGINATOR 0x08
#define ADDBA_PARAMETERS_OFFSET 27
#define ADDBA_IMMEDIATE 0x02
#define TIDS 8
/* hwsim delivers nothing shorter, though a block ack request is. */
#define MIN_FRAME_BYTES 24

static const struct scenario_radio *driver_radio(const struct driver *driver)
{
	return &driver->links->network->scenario->radio;
}

void driver_init(struct driver *driver, struct radio_links *links,
		 struct hwsim *hwsim)
{
	*driver = (struct driver){ .links = links, .hwsim = hwsim };
	prng_seed(&driver->prng, links->network->scenario->seed, DRIVER_STREAM);
}

int driver_add_radio(struct driver *driver, uint32_t radio, struct error *error)
{
	bool has_standard = driver_radio(driver)->standard != STANDARD_FIXED;

	if (hwsim_add_radio(driver->hwsim, radio, error))
		return -1;
	driver->is_patched = hwsim_set_up(driver->hwsim, radio, has_standard);
	driver->is_paced = driver->is_patched && has_standard;
	return 0;
}

static uint32_t receiver_of(const struct driver *driver,
			    const struct hwsim_frame *frame)
{
	const uint8_t *mac = frame->data + RECEIVER_OFFSET;
	uint32_t radio;

	if (frame->bytes < RECEIVER_OFFSET + ETH_ALEN)
		return MEDIUM_NOBODY;
	if (mac[0] & GROUP_ADDRESS_BIT)
		return MEDIUM_BROADCAST;
	radio = radio_links_find(driver->links, mac);
	return frame->bytes > HWSIM_MAX_FRAME_BYTES || radio == frame->radio ?
		       MEDIUM_NOBODY :
		       radio;
}

static struct phy_rate rate_of(struct hwsim_rate rate, unsigned int channel)
{
	unsigned int index = (uint8_t)rate.index;

	/* Mesh points offer 802.11ac whenever they can, and get the nearest of n. */
	if (rate.flags & HWSIM_RATE_VHT)
		index = MIN(index % 16, PHY_MCS_PER_STREAM - 1) +
			(index >= 16) * PHY_MCS_PER_STREAM;
	if (rate.flags & (HWSIM_RATE_MCS | HWSIM_RATE_VHT))
		return phy_ht_rate(index % PHY_MCS_COUNT,
				   rate.flags & HWSIM_RATE_40_MHZ,
				   rate.flags & HWSIM_RATE_SHORT_GI);
	index += channel_first_rate(channel);
	return phy_legacy_rate(phy_legacy_kbps[index % PHY_LEGACY_RATES]);
}

static void choose_rates(const struct driver *driver,
			 struct driver_frame *frame)
{
	const struct scenario_radio *radio = driver_radio(driver);
	unsigned int channel =
		driver->links->stations[frame->hwsim.radio].channel;
	struct medium_rate *chain = frame->medium.chain;
	bool is_long = frame->hwsim.bytes + PHY_CHECKSUM_BYTES >
		       radio->rts_bytes;

	chain[0] = (struct medium_rate){ radio_base_rate(radio, channel),
					 radio->tries, is_long };
	for (int i = 0; radio->standard != STANDARD_FIXED && i < HWSIM_RATES;
	     i++) {
		struct hwsim_rate rate = frame->hwsim.rates[i];

		if (rate.index < 0 || !rate.tries)
			break;
		chain[i] = (struct medium_rate){
			rate_of(rate, channel), rate.tries,
			is_long || rate.flags & HWSIM_RATE_RTS
		};
	}
}

static enum medium_category category_of(const struct frame_summary *summary)
{
	static const enum medium_category of_priority[] = {
		MEDIUM_BEST_EFFORT, MEDIUM_BACKGROUND, MEDIUM_BACKGROUND,
		MEDIUM_BEST_EFFORT, MEDIUM_VIDEO,      MEDIUM_VIDEO,
		MEDIUM_VOICE,	    MEDIUM_VOICE,
	};

	return summary->is_data ? of_priority[summary->tid % 8] : MEDIUM_VOICE;
}

/*
 * A stock hwsim hides the fate of aggregated frames from rate control. mac80211
 * declines an agreement whose block acks would be delayed.
 */
static void spoil_agreement(struct driver_frame *frame)
{
	if (frame->summary.kind == FRAME_BLOCK_ACK &&
	    frame->hwsim.bytes > ADDBA_PARAMETERS_OFFSET &&
	    frame->data[ACTION_OFFSET] == ADDBA_REQUEST)
		frame->data[ADDBA_PARAMETERS_OFFSET] &= ~ADDBA_IMMEDIATE;
}

struct driver_frame *driver_take(const struct driver *driver,
				 const struct hwsim_frame *frame)
{
	struct driver_frame *copy =
		xcalloc(1, sizeof(*copy) + MAX(frame->bytes, MIN_FRAME_BYTES));

	copy->hwsim = *frame;
	copy->hwsim.data = memcpy(copy->data, frame->data, frame->bytes);
	frame_summarise_wifi(&copy->summary, copy->data, frame->bytes);
	copy->medium = (struct medium_frame){
		.sender = frame->radio,
		.receiver = receiver_of(driver, frame),
		.bytes = frame->bytes,
		.category = category_of(&copy->summary),
		.may_aggregate = driver->is_paced &&
				 (frame->flags &
				  (HWSIM_TX_AMPDU | HWSIM_TX_PROBE)) ==
					 HWSIM_TX_AMPDU,
		.tid = copy->summary.tid,
		.sequence = copy->summary.sequence,
	};
	choose_rates(driver, copy);
	if (!driver->is_paced)
		spoil_agreement(copy);
	copy->hwsim.bytes = MAX(frame->bytes, MIN_FRAME_BYTES);
	return copy;
}

void driver_deliver(const struct driver *driver,
		    const struct hwsim_frame *frame, uint32_t radio,
		    struct phy_rate rate, int signal_dbm)
{
	hwsim_deliver(driver->hwsim, frame, radio,
		      radio_rate_index(rate.kbps,
				       driver->links->stations[radio].channel),
		      signal_dbm);
}

static void copy_rates(struct hwsim_rate rates[HWSIM_RATES],
		       const struct hwsim_frame *frame,
		       const uint8_t tries[MEDIUM_CHAIN_LENGTH])
{
	for (int i = 0; i < HWSIM_RATES; i++)
		rates[i] = (struct hwsim_rate){
			tries[i] ? frame->rates[i].index : -1, tries[i],
			frame->rates[i].flags
		};
}

void driver_report(struct driver *driver, const struct medium_report *report)
{
	const struct driver_frame *frame = driver_frame_of(report->frame);
	uint32_t sender = report->frame->sender,
		 receiver = report->frame->receiver;
	struct hwsim_report sent = {
		.sending_us = report->sending_us,
		.tid = report->frame->tid,
		/* Rate control learns only from data, as it would from a status. */
		.attempted = frame->summary.is_data ? report->attempted : 0,
		.acknowledged = report->acknowledged,
		.is_probe = !!(frame->hwsim.flags & HWSIM_TX_PROBE),
	};
	struct hwsim_report received = { .receiving_us = report->receiving_us,
					 .tid = report->frame->tid };

	memcpy(driver->tries, report->tries, sizeof(driver->tries));
	driver->failures_left = report->acknowledged ? 0 : report->attempted;
	if (!driver->is_paced || receiver >= driver->links->own_count)
		return;
	copy_rates(sent.rates, &frame->hwsim, report->tries);
	radio_links_mac(driver->links, receiver, sent.peer);
	hwsim_report(driver->hwsim, sender, &sent);
	radio_links_mac(driver->links, sender, received.peer);
	if (received.receiving_us)
		hwsim_report(driver->hwsim, receiver, &received);
}

static enum hwsim_verdict verdict_of(struct driver *driver,
				     bool is_acknowledged)
{
	const struct scenario_driver *quirks = &driver_radio(driver)->driver;
	double false_share = is_acknowledged ? quirks->false_failures :
					       quirks->false_successes;

	/* A stock hwsim must give a status, and a success makes a protocol do nothing. */
	if (!quirks->gives_status)
		return driver->is_patched ? HWSIM_NO_VERDICT :
					    HWSIM_ACKNOWLEDGED;
	if (false_share > 0 && prng_uniform(&driver->prng) < false_share)
		is_acknowledged = !is_acknowledged;
	return is_acknowledged ? HWSIM_ACKNOWLEDGED : HWSIM_FAILED;
}

static void describe_tries(const struct driver *driver,
			   struct driver_frame *frame)
{
	const struct station *sender =
		&driver->links->stations[frame->hwsim.radio];

	if (driver_radio(driver)->standard == STANDARD_FIXED)
		frame->hwsim.rates[0].index = (int8_t)radio_rate_index(
			frame->medium.chain[0].rate.kbps, sender->channel);
	copy_rates(frame->status.rates, &frame->hwsim, driver->tries);
}

uint64_t driver_finish(struct driver *driver, struct driver_frame *frame,
		       enum medium_fate fate, uint64_t now_us)
{
	const struct scenario_driver *quirks = &driver_radio(driver)->driver;
	struct hwsim_status *status = &frame->status;

	frame->has_status = true;
	status->verdict = HWSIM_FAILED;
	/* A stock hwsim keeps a frame until it has a verdict, so a dropped one fails. */
	if (fate == MEDIUM_FLUSHED) {
		memset(driver->tries, 0, sizeof(driver->tries));
		if (driver->is_patched)
			status->verdict = HWSIM_NO_VERDICT;
	}
	describe_tries(driver, frame);
	if (fate == MEDIUM_FLUSHED ||
	    frame->medium.receiver == MEDIUM_BROADCAST)
		return 0;

	status->verdict = verdict_of(driver, fate == MEDIUM_ACKNOWLEDGED);
	if (fate == MEDIUM_ACKNOWLEDGED)
		status->signal_dbm = radio_link_signal_dbm(
			driver->links, now_us, frame->medium.receiver,
			frame->medium.sender);
	/* One request moves the receiver's window past a whole lost aggregate. */
	else if (driver->is_paced && frame->hwsim.flags & HWSIM_TX_AMPDU)
		status->requests_block_ack = !driver->failures_left ||
					     !--driver->failures_left;
	if (quirks->max_delay_s <= 0)
		return 0;
	return (uint64_t)(1e6 * (quirks->min_delay_s +
				 (quirks->max_delay_s - quirks->min_delay_s) *
					 prng_uniform(&driver->prng)));
}

void driver_end_agreements(const struct driver *driver, uint32_t radio,
			   bool is_mesh)
{
	const struct radio_links *links = driver->links;
	unsigned int channel = links->stations[radio].channel;
	struct {
		struct wifi_header header;
		uint8_t category, action, parameters[2], reason[2];
	} delba = { .header.control = { WIFI_ACTION },
		    .category = WIFI_CATEGORY_BLOCK_ACK,
		    .action = DELBA };
	const struct hwsim_frame frame = { .frequency_mhz =
						   channel_mhz(channel),
					   .bytes = sizeof(delba),
					   .data = (const uint8_t *)&delba };

	radio_links_mac(links, radio, delba.header.sender);
	memcpy(delba.header.bssid, is_mesh ? delba.header.sender : radio_bssid,
	       ETH_ALEN);
	for (uint32_t peer = 0; driver->is_paced && peer < links->own_count;
	     peer++) {
		radio_links_mac(links, peer, delba.header.receiver);
		for (int tid = 0; peer != radio && tid < TIDS; tid++) {
			delba.parameters[1] = tid << 4 | DELBA_FROM_ORIGINATOR;
			hwsim_deliver(driver->hwsim, &frame, peer, 0, 0);
		}
	}
}

void driver_survey(const struct driver *driver, const struct medium *medium)
{
	double noise_dbm =
		driver->links->network->scenario->propagation.noise_dbm;

	for (uint32_t i = 0; driver->is_patched && i < driver->links->own_count;
	     i++) {
		struct medium_survey survey = medium_survey(medium, i);

		hwsim_survey(driver->hwsim, i,
			     &(struct hwsim_survey){
				     .time_ms = medium_now_us(medium) / 1000,
				     .busy_ms = survey.busy_us / 1000,
				     .receiving_ms = survey.receiving_us / 1000,
				     .sending_ms = survey.sending_us / 1000,
				     .noise_dbm = (int32_t)noise_dbm,
			     });
	}
}
