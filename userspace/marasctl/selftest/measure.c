// SPDX-License-Identifier: GPL-2.0-only
/*
 * Compares what the driver reports with what the neighbour's answers prove. An
 * answer shows that a frame arrived, and a long silence that none can.
 */
#include "marasctl/selftest/measure.h"

#include <stdlib.h>
#include <unistd.h>

#include "lib/os/nl80211.h"
#include "marasd/linux/driver.h"
#include "lib/os/endpoint.h"

#define MS 1000
#define SECOND (1000 * MS)

/* About the size of a HELLO. */
#define SMALL_BYTES 200
#define CONTACT_TRIES 25
#define CONTACT_GAP_US (200 * MS)
#define STATUS_PROBES 250
#define STATUS_GAP_US (20 * MS)
#define BROADCAST_PROBES 200
#define BROADCAST_GAP_US (40 * MS)
/* rt2800 may take 2 s to report a frame. */
#define SETTLE_US (2500 * MS)

#define IDLE_US (2 * SECOND)
#define LOAD_US (5 * SECOND)
/* Enough for aggregates, and few enough for the neighbour's ICMP socket. */
#define LOAD_WINDOW 48
#define LOAD_STALL_US (500 * MS)

#define DOUBT_SILENCE_US (500 * MS)
#define DEAD_SILENCE_US (3 * SECOND)
/* A radio may retry each frame for a dead neighbour for tens of milliseconds. */
#define DEAD_PROBES 40
#define DEAD_GAP_US (100 * MS)
#define DISCARD_PORT 9

struct station_search {
	const struct subject *subject;
	struct station station;
};

struct outage_watch {
	struct prober *prober;
	/* For routed UDP datagrams, since the daemon does not see the probes. */
	int fd;
	/* When the daemon gave the neighbour up, or 0. */
	uint32_t noticed_us;
};

static int compare_delays(const void *a, const void *b)
{
	uint32_t left = *(const uint32_t *)a, right = *(const uint32_t *)b;

	return (left > right) - (left < right);
}

/* Counts the probes from @first on, which are at most STATUS_PROBES. */
static struct tally tally_probes(const struct prober *prober, uint32_t first)
{
	struct tally tally = { .sent = prober->sent - first };
	uint32_t delays[STATUS_PROBES], earliest_us = UINT32_MAX;
	size_t count = 0, middle;

	for (uint32_t i = prober->sent; i-- > first && count < STATUS_PROBES;) {
		const struct probe *probe = prober_probe(prober, i);
		bool has_failed = probe->status == PROBE_FAILED;

		tally.answered += probe->is_answered;
		if (probe->status == PROBE_NO_STATUS)
			continue;
		tally.acknowledged += !has_failed;
		tally.failed += has_failed;
		tally.false_failures += has_failed && probe->is_answered;
		if (probe->status_us > earliest_us)
			tally.reordered++;
		else
			earliest_us = probe->status_us;
		delays[count++] = probe->status_us - probe->sent_us;
	}
	if (!count)
		return tally;
	qsort(delays, count, sizeof(*delays), compare_delays);
	middle = count / 2;
	tally.median_delay_ms = (double)delays[middle] / MS;
	tally.longest_delay_ms = (double)delays[count - 1] / MS;
	return tally;
}

static struct tally send_evenly(struct prober *prober, struct round round,
				uint32_t count, uint32_t gap_us)
{
	prober_start(prober, round);
	while (prober->sent < count) {
		prober_send(prober);
		prober_wait(prober, prober->sent * gap_us);
	}
	prober_wait(prober, count * gap_us + SETTLE_US);
	return tally_probes(prober, 0);
}

/* The neighbour may first have to find its route back. */
bool measure_contact(struct prober *prober)
{
	prober_start(prober, (struct round){ .bytes = SMALL_BYTES });
	while (!prober->answered && prober->sent < CONTACT_TRIES) {
		prober_send(prober);
		prober_wait(prober, prober->sent * CONTACT_GAP_US);
	}
	return prober->answered;
}

void measure_status(struct prober *prober, struct results *results)
{
	struct round round = { .bytes = SMALL_BYTES, .wants_status = true };

	results->unicast = send_evenly(prober, round, STATUS_PROBES,
				       STATUS_GAP_US);
}

void measure_broadcast(struct prober *prober, struct results *results)
{
	struct round round = { .bytes = SMALL_BYTES, .is_broadcast = true };

	results->broadcast = send_evenly(prober, round, BROADCAST_PROBES,
					 BROADCAST_GAP_US);
}

static void station_compare(void *context, const uint8_t *link_address,
			    const struct station *station)
{
	struct station_search *search = context;

	if (memcmp(link_address, &search->subject->link_address, ETH_ALEN) == 0)
		search->station = *station;
}

static struct station station_find(const struct subject *subject)
{
	struct station_search search = { .subject = subject };
	struct radios radios = { 0 };

	radio_read_stations(&radios, subject->ifindex, station_compare,
			    &search);
	radios_close(&radios);
	return search.station;
}

static void peering_read(void *is_peer, struct nlmsghdr *message)
{
	struct nlattr *info = netlink_find(message, NL80211_ATTR_STA_INFO);
	struct nlattr *state =
		netlink_find_nested(info, NL80211_STA_INFO_PLINK_STATE);

	*(bool *)is_peer = !state ||
			   netlink_get_number(state) == NL80211_PLINK_ESTAB;
}

/* mac80211 sends only to a station that it knows, and in 802.11s has a link with. */
static bool station_is_peer(const struct subject *subject)
{
	struct nl_msg *request = nl80211_request(subject->ifindex,
						 NL80211_CMD_GET_STATION, 0);
	bool is_peer = false;

	nla_put(request, NL80211_ATTR_MAC, ETH_ALEN, &subject->link_address);
	nl80211_exchange(request, peering_read, &is_peer);
	return is_peer;
}

static struct channel_reading survey_take(const struct subject *subject)
{
	struct radios radios = { 0 };
	struct channel_reading reading = radio_read_channel(&radios,
							    subject->ifindex);

	radios_close(&radios);
	return reading;
}

/* Returns -1 if the counts stood still or went back. */
static double busy_share(const struct channel_reading *from,
			 const struct channel_reading *to)
{
	if (to->time_ms <= from->time_ms || to->busy_ms < from->busy_ms)
		return -1;
	return (double)(to->busy_ms - from->busy_ms) /
	       (double)(to->time_ms - from->time_ms);
}

/* Each answer lets another request go. Returns the rate of both together. */
static double saturate(struct prober *prober)
{
	uint32_t given_up = 0, progress_us = 0, now_us;

	prober_start(prober, (struct round){ .bytes = PROBE_MAX_BYTES });
	while ((now_us = prober_now_us(prober)) < LOAD_US) {
		if (prober->unanswered > given_up) {
			given_up = prober->unanswered;
			progress_us = now_us;
		} else if (now_us - progress_us >= LOAD_STALL_US) {
			given_up = prober->sent;
			progress_us = now_us;
		}
		while (prober->sent - given_up < LOAD_WINDOW)
			prober_send(prober);
		prober_receive(prober, now_us + 10 * MS);
	}
	return 2.0 * 8 * PROBE_MAX_BYTES * prober->answered / now_us;
}

void measure_load(struct prober *prober, struct results *results)
{
	const struct subject *subject = prober->subject;
	struct channel_reading start = survey_take(subject), idle, loaded;
	struct station station;

	prober_wait(prober, prober_now_us(prober) + IDLE_US);
	idle = survey_take(subject);
	results->goodput_mbps = saturate(prober);
	loaded = survey_take(subject);
	station = station_find(subject);
	prober_wait(prober, LOAD_US + SECOND);

	results->bitrate_mbps = station.bitrate_kbps / 1000.0;
	results->expected_mbps = station.throughput_kbps / 1000.0;
	results->signal_dbm = station.signal_dbm ?: station.last_signal_dbm;
	results->mhz = loaded.mhz;
	results->idle_busy = busy_share(&start, &idle);
	results->loaded_busy = busy_share(&idle, &loaded);
	results->has_survey = loaded.time_ms;
}

static void send_routed(const struct outage_watch *watch)
{
	const struct prober *prober = watch->prober;
	union endpoint to = endpoint_of(&prober->subject->neighbour,
					DISCARD_PORT);

	sendto(watch->fd, &prober->sent, sizeof(prober->sent), 0, &to.any,
	       sizeof(to));
}

/* When the first probe of the present silence was sent. */
static uint32_t silent_since_us(const struct prober *prober)
{
	if (prober->unanswered == prober->sent)
		return prober_now_us(prober);
	return prober_probe(prober, prober->unanswered)->sent_us;
}

static uint32_t silence_us(const struct prober *prober)
{
	uint32_t since_us = silent_since_us(prober);

	return prober_now_us(prober) - since_us;
}

/* Once the neighbour seems dead, more frames would only queue for seconds. */
static void outage_step(struct outage_watch *watch)
{
	struct prober *prober = watch->prober;
	uint32_t answered = prober->answered;
	bool seems_dead = watch->noticed_us ||
			  silence_us(prober) > DOUBT_SILENCE_US;

	prober_send(prober);
	if (!watch->noticed_us)
		send_routed(watch);
	prober_wait(prober, prober_now_us(prober) +
				    (seems_dead ? DEAD_GAP_US : STATUS_GAP_US));
	if (prober->answered != answered)
		watch->noticed_us = 0;
	else if (!watch->noticed_us && subject_is_given_up(prober->subject))
		watch->noticed_us = prober_now_us(prober);
}

static double ms_into_silence(const struct prober *prober, uint32_t time_us)
{
	return time_us ? (double)(time_us - silent_since_us(prober)) / MS : -1;
}

/* Returns 0 if no probe of the present silence has failed. */
static uint32_t first_failure_us(const struct prober *prober)
{
	uint32_t first_us = 0;

	for (uint32_t i = prober->unanswered; i < prober->sent; i++) {
		const struct probe *probe = prober_probe(prober, i);

		if (probe->status == PROBE_FAILED &&
		    (!first_us || probe->status_us < first_us))
			first_us = probe->status_us;
	}
	return first_us;
}

static enum outage_kind outage_follow(struct outage_watch *watch,
				      uint32_t wait_us, struct results *results)
{
	struct prober *prober = watch->prober;
	bool was_peer = station_is_peer(prober->subject);
	uint32_t answered, first;

	prober_start(prober, (struct round){ .bytes = SMALL_BYTES,
					     .wants_status = true });
	do {
		if (silent_since_us(prober) > wait_us)
			return OUTAGE_NONE;
		outage_step(watch);
	} while (silence_us(prober) < DEAD_SILENCE_US);

	answered = prober->answered;
	for (first = prober->sent; prober->sent < first + DEAD_PROBES;)
		outage_step(watch);
	prober_wait(prober, prober_now_us(prober) + SETTLE_US);
	if (prober->answered != answered)
		return OUTAGE_NONE;
	if (was_peer && !station_is_peer(prober->subject))
		return OUTAGE_ANNOUNCED;
	results->dead = tally_probes(prober, first);
	results->first_failure_ms = ms_into_silence(prober,
						    first_failure_us(prober));
	results->noticed_ms = ms_into_silence(prober, watch->noticed_us);
	return OUTAGE_MEASURED;
}

void measure_outage(struct prober *prober, unsigned int wait_s,
		    struct results *results)
{
	bool is_ipv4 = address_family(&prober->subject->self) == FAMILY_IPV4;
	struct outage_watch watch = {
		.prober = prober,
		.fd = socket(is_ipv4 ? AF_INET : AF_INET6,
			     SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0),
	};

	results->outage = outage_follow(&watch, wait_s * SECOND, results);
	close(watch.fd);
}
