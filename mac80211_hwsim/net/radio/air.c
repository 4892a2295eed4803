// SPDX-License-Identifier: GPL-2.0-only
/* Joins hwsim's radios to the model of the medium. */
#include "net/radio/air.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/param.h>

#include "medium/medium.h"
#include "net/radio/beacons.h"
#include "net/radio/hwsim.h"
#include "util/memory.h"

#define NS_PER_US 1000
#define US_PER_S 1e6
/* Where an 802.11 header names the receiver. */
#define RECEIVER_OFFSET 4
#define GROUP_ADDRESS_BIT 0x01
/* Any number that the scenario and the medium do not use with the same seed. */
#define SPREAD_STREAM 0x737072656164
/*
 * Broadcasts that may be spread may also reach the kernels a little late, many
 * to a wake-up, with no change to their time on the air. This is just over a tick
 * of User-Mode Linux, so that the next tick's frames mostly wake us first.
 */
#define BATCH_US 10500

struct air_counts {
	uint64_t frames, retries, unacknowledged, queue_drops, airtime_us;
	uint64_t collisions_before;
};

struct queued_frame {
	struct hwsim_frame frame;
	/* While it is held back from the medium. */
	uint64_t release_us;
	struct queued_frame *next;
	uint8_t data[];
};

struct air {
	struct lab_network *network;
	struct meter *meter;
	/* Owns the radios in hwsim's eyes, apart from any others on the host. */
	struct lab_node owner;
	struct hwsim *hwsim;
	struct medium *medium;
	struct beacons beacons;
	unsigned int rate_index;
	struct loop_watch watch;
	struct loop_timer timer;
	bool delivered_unicast;
	unsigned int queued_unicasts;
	/* For each ordered pair: its last frame went unacknowledged. */
	bool *latest_failed;
	struct air_counts counts;

	uint32_t broadcast_spread_us;
	struct prng prng;
	/* In order of release. */
	struct queued_frame *held;
};

static int signal_dbm(const struct air *air, uint32_t from, uint32_t to)
{
	double now_s = (double)medium_now_us(air->medium) / US_PER_S;

	return (int)lround(
		scenario_link(air->network->scenario, from, to, now_s)
			.signal_dbm);
}

static struct medium_link on_link(void *context, uint64_t now_us, uint32_t from,
				  uint32_t to)
{
	const struct air *air = context;
	const struct lab_network *network = air->network;
	struct link_quality quality;

	if (lab_network_separates(network, from, to) ||
	    !hwsim_radio_is_up(air->hwsim, from) ||
	    !hwsim_radio_is_up(air->hwsim, to))
		return (struct medium_link){ 0 };
	quality = scenario_link(network->scenario, from, to,
				(double)now_us / US_PER_S);
	return (struct medium_link){ quality.delivery, quality.sensed };
}

static void on_deliver(void *context, const struct medium_frame *frame,
		       uint32_t radio)
{
	struct air *air = context;

	air->delivered_unicast |= frame->receiver == radio;
	hwsim_deliver(air->hwsim, frame->data, radio, air->rate_index,
		      signal_dbm(air, frame->sender, radio));
}

/* NULL unless the receiver is a radio. */
static bool *latest_failed(const struct air *air, uint32_t from, uint32_t to)
{
	size_t count = air->network->node_count;

	return to < count ? &air->latest_failed[from * count + to] : NULL;
}

static void on_finish(void *context, const struct medium_frame *frame,
		      struct medium_status status)
{
	struct air *air = context;
	bool *failed = latest_failed(air, frame->sender, frame->receiver);

	air->queued_unicasts -= frame->receiver != MEDIUM_BROADCAST;
	air->counts.retries += status.tries - 1;
	if (!status.acknowledged && frame->receiver != MEDIUM_BROADCAST)
		air->counts.unacknowledged++;
	if (!air->network->scenario->radio.true_status &&
	    frame->receiver != MEDIUM_BROADCAST)
		status.acknowledged = true;
	if (failed)
		*failed = !status.acknowledged;
	hwsim_report(air->hwsim, frame->data, status.acknowledged,
		     air->rate_index, status.tries,
		     status.acknowledged ?
			     signal_dbm(air, frame->receiver, frame->sender) :
			     0);
	free(frame->data);
}

static void on_transmit(void *context, const struct medium_transmission *sent)
{
	const struct hwsim_frame *frame = sent->frame->data;
	struct air *air = context;

	/* A failed node is mute: what its radio tries never reaches the air. */
	if (air->network->nodes[frame->radio].failed ||
	    scenario_node_failed(air->network->scenario, frame->radio,
				 (double)sent->start_us / US_PER_S))
		return;
	air->counts.airtime_us += sent->airtime_us;
	if (sent->is_ack)
		return;
	meter_observe(air->meter, &(struct meter_transmission){
					  .link = CAPTURE_RADIO,
					  .sender = frame->radio,
					  .time_us = sent->start_us,
					  .is_retry = sent->attempt > 1,
					  .frame = frame->data,
					  .bytes = frame->bytes,
				  });
}

static void on_discard(void *context, const struct medium_frame *frame)
{
	free(frame->data);
}

static const struct medium_ops medium_ops = {
	.link = on_link,
	.deliver = on_deliver,
	.finish = on_finish,
	.transmit = on_transmit,
	.discard = on_discard,
};

static uint32_t receiver_of(const struct air *air,
			    const struct hwsim_frame *frame)
{
	const uint8_t *mac = frame->data + RECEIVER_OFFSET;
	int node;

	if (frame->bytes < RECEIVER_OFFSET + ETH_ALEN)
		return MEDIUM_NOBODY;
	if (mac[0] & GROUP_ADDRESS_BIT)
		return MEDIUM_BROADCAST;
	if (frame->bytes > HWSIM_MAX_FRAME_BYTES)
		return MEDIUM_NOBODY;
	node = lab_node_of_radio_mac(mac);
	if (node < 0 || (unsigned int)node >= air->network->node_count ||
	    (unsigned int)node == frame->radio)
		return MEDIUM_NOBODY;
	return node;
}

/*
 * A real driver drops at a full queue in silence, but hwsim keeps each frame
 * until it is told a fate. Repeating the latest on that link gives no news: to
 * report a failure would make every busy link look broken.
 */
static void drop(struct air *air, const struct hwsim_frame *frame)
{
	const bool *failed = latest_failed(air, frame->radio,
					   receiver_of(air, frame));

	air->counts.queue_drops++;
	hwsim_report(air->hwsim, frame, failed && !*failed, air->rate_index, 0,
		     0);
}

static void enqueue(struct air *air, struct queued_frame *queued)
{
	const struct medium_frame frame = {
		.sender = queued->frame.radio,
		.receiver = receiver_of(air, &queued->frame),
		.bytes = queued->frame.bytes,
		.rate_kbps =
			lround(air->network->scenario->radio.rate_bps / 1e3),
		.data = queued,
	};

	if (medium_send(air->medium, &frame)) {
		air->queued_unicasts += frame.receiver != MEDIUM_BROADCAST;
		return;
	}
	drop(air, &queued->frame);
	free(queued);
}

static void hold(struct air *air, struct queued_frame *queued)
{
	struct queued_frame **place = &air->held;

	queued->release_us = medium_now_us(air->medium) +
			     prng_below(&air->prng, air->broadcast_spread_us);
	while (*place && (*place)->release_us <= queued->release_us)
		place = &(*place)->next;
	queued->next = *place;
	*place = queued;
}

static void on_frame(void *context, const struct hwsim_frame *frame)
{
	struct queued_frame *queued = xmalloc(sizeof(*queued) + frame->bytes);
	struct air *air = context;

	air->counts.frames++;
	queued->frame = *frame;
	queued->frame.data = memcpy(queued->data, frame->data, frame->bytes);
	if (air->broadcast_spread_us &&
	    receiver_of(air, frame) == MEDIUM_BROADCAST)
		hold(air, queued);
	else
		enqueue(air, queued);
}

static void advance(struct air *air, uint64_t now_us)
{
	while (air->held && air->held->release_us <= now_us) {
		struct queued_frame *queued = air->held;

		air->held = queued->next;
		medium_advance(air->medium, queued->release_us);
		enqueue(air, queued);
	}
	medium_advance(air->medium, now_us);
}

static int64_t next_wake_ns(const struct air *air)
{
	uint64_t next_us = medium_next_us(air->medium);

	if (air->held)
		next_us = MIN(next_us, air->held->release_us);
	if (next_us == MEDIUM_NEVER)
		return LOOP_NEVER;
	if (air->broadcast_spread_us && !air->queued_unicasts)
		next_us = MAX(next_us, medium_now_us(air->medium) + BATCH_US);
	return (int64_t)next_us * NS_PER_US;
}

static void exchange_frames(struct air *air, bool frames_wait)
{
	struct loop *loop = &air->network->loop;

	advance(air, loop->now_ns / NS_PER_US);
	if (hwsim_flush(air->hwsim, loop->error))
		loop_fail(loop);
	/*
	 * A relay's kernel forwards before that write returns, so reading now
	 * saves a turn of the loop for each hop.
	 */
	if ((frames_wait || air->delivered_unicast) &&
	    (hwsim_receive(air->hwsim, on_frame, air, loop->error) ||
	     hwsim_flush(air->hwsim, loop->error)))
		loop_fail(loop);
	air->delivered_unicast = false;
	air->timer.due_ns = next_wake_ns(air);
}

static void on_readable(void *context)
{
	exchange_frames(context, true);
}

static void on_due(void *context)
{
	exchange_frames(context, false);
}

static int open_medium(struct air *air, struct error *error)
{
	const struct scenario *scenario = air->network->scenario;
	const struct medium_config config = {
		.radios = scenario->node_count,
		.phy = phy_of_rate(lround(scenario->radio.rate_bps / 1e3)),
		.tries = scenario->radio.tries,
		.queue_frames = scenario->radio.queue_frames,
		.collisions = scenario->radio.collisions,
		.seed = scenario->seed,
	};

	air->rate_index = radio_rate_index(scenario->radio.rate_bps);
	air->medium = medium_new(&config, &medium_ops, air);
	air->latest_failed = xcalloc(config.radios,
				     config.radios * sizeof(bool));

	lab_node_enter(&air->owner);
	air->hwsim = hwsim_open(error);
	lab_node_leave(&air->owner);
	if (!air->hwsim)
		return -1;
	air->watch = (struct loop_watch){ hwsim_fd(air->hwsim), on_readable,
					  air };
	loop_add_timer(&air->network->loop, &air->timer, LOOP_NEVER, on_due,
		       air);
	return loop_watch(&air->network->loop, &air->watch, EPOLLIN);
}

/* All join after all are made, so that few beacons wait for the loop. */
static int add_radios(struct air *air, enum radio_mode mode,
		      struct error *error)
{
	struct lab_network *network = air->network;

	for (unsigned int i = 0; i < network->node_count; i++)
		if (hwsim_add_radio(air->hwsim, i, error) ||
		    radio_move(&air->owner, &network->nodes[i], error))
			return error_prefix(error, "node %u: ", i);
	for (unsigned int i = 0; i < network->node_count; i++)
		if (radio_join(&network->nodes[i], mode, air->rate_index,
			       error))
			return error_prefix(error, "node %u: ", i);
	return 0;
}

struct air *air_open(struct lab_network *network, struct meter *meter,
		     enum radio_mode mode, uint32_t broadcast_spread_us,
		     struct error *error)
{
	struct air *air = xcalloc(1, sizeof(*air));

	air->network = network;
	air->meter = meter;
	air->broadcast_spread_us = broadcast_spread_us;
	prng_seed(&air->prng, network->scenario->seed, SPREAD_STREAM);
	if (lab_node_open(&air->owner, network->node_count, network->home_fd,
			  error)) {
		free(air);
		return NULL;
	}
	if (open_medium(air, error) || add_radios(air, mode, error)) {
		air_close(air);
		return NULL;
	}
	if (mode == RADIO_IBSS)
		beacons_open(&air->beacons, network, air->hwsim);
	return air;
}

void air_close(struct air *air)
{
	if (!air)
		return;
	while (air->held) {
		struct queued_frame *queued = air->held;

		air->held = queued->next;
		free(queued);
	}
	beacons_close(&air->beacons);
	hwsim_close(air->hwsim);
	medium_free(air->medium);
	lab_node_close(&air->owner);
	free(air->latest_failed);
	free(air);
}

void air_reset_counts(struct air *air)
{
	if (air)
		air->counts = (struct air_counts){
			.collisions_before = medium_collisions(air->medium),
		};
}

json_t *air_measure(const struct air *air)
{
	struct air_counts counts = { 0 };
	uint64_t collisions = 0;

	if (air) {
		counts = air->counts;
		collisions = medium_collisions(air->medium) -
			     counts.collisions_before;
	}
	return json_pack("{sI sI sI sI sI sf}", "frames",
			 (json_int_t)counts.frames, "retries",
			 (json_int_t)counts.retries, "collisions",
			 (json_int_t)collisions, "unacknowledged",
			 (json_int_t)counts.unacknowledged, "queue_drops",
			 (json_int_t)counts.queue_drops, "airtime_s",
			 (double)counts.airtime_us / US_PER_S);
}
