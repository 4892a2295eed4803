// SPDX-License-Identifier: GPL-2.0-only
/* Joins hwsim's radios to the model of the medium. */
#include "net/radio/air.h"

#include <sys/epoll.h>
#include <sys/param.h>

#include "net/radio/beacons.h"
#include "net/radio/interferers.h"
#include "net/radio/monitor.h"
#include "phy/error_rate.h"
#include "util/memory.h"
#include "util/streams.h"

#define NS_PER_US 1000
/*
 * Broadcasts that may be spread may also reach the kernels a little late, many
 * to a wake-up, with no change to their time on the air. This is just over a tick
 * of User-Mode Linux, so that the next tick's frames mostly wake us first.
 */
#define BATCH_US 10500

struct air {
	struct lab_network *network;
	/* Owns the radios in hwsim's eyes, apart from any others on the host. */
	struct lab_node owner;
	bool is_mesh;
	struct hwsim *hwsim;
	struct medium *medium;
	struct radio_links links;
	struct driver driver;
	struct monitor monitor;
	struct interferers interferers;
	struct beacons beacons;
	struct loop_watch watch;
	struct loop_timer timer, tick;
	/* What we have written will make a kernel send. */
	bool expects_frames;
	unsigned int queued_unicasts;

	uint32_t broadcast_spread_us;
	struct prng prng;
	/* Delayed broadcasts and delayed TX statuses, in order of time. */
	struct driver_frame *held;
};

static bool is_foreign(const struct air *air, uint32_t radio)
{
	return radio >= air->links.own_count;
}

static struct lab_node *node_of(const struct air *air, uint32_t radio)
{
	return &air->network->nodes[air->links.stations[radio].node];
}

static void hold(struct air *air, struct driver_frame *frame, uint64_t delay_us)
{
	struct driver_frame **place = &air->held;

	frame->due_us = medium_now_us(air->medium) + delay_us;
	while (*place && (*place)->due_us <= frame->due_us)
		place = &(*place)->next;
	frame->next = *place;
	*place = frame;
}

static void give_status(struct air *air, struct driver_frame *frame)
{
	hwsim_give_status(air->hwsim, &frame->hwsim, &frame->status);
	air->expects_frames |= air->driver.is_paced;
	free(frame);
}

static void complete(struct air *air, struct driver_frame *frame,
		     enum medium_fate fate)
{
	uint64_t now_us = medium_now_us(air->medium);
	uint64_t delay_us = driver_finish(&air->driver, frame, fate, now_us);

	monitor_finish(&air->monitor, frame, fate, now_us);
	if (delay_us)
		hold(air, frame, delay_us);
	else
		give_status(air, frame);
}

static struct medium_link on_link(void *context, uint64_t now_us, uint32_t from,
				  uint32_t to)
{
	struct air *air = context;

	if (!(is_foreign(air, from) || hwsim_radio_is_up(air->hwsim, from)) ||
	    !(is_foreign(air, to) || hwsim_radio_is_up(air->hwsim, to)))
		return (struct medium_link){ 0 };
	return radio_link(&air->links, now_us, from, to);
}

/* A black hole acknowledges the frame, which is corrupted so that its kernel drops it. */
static enum packet_fate spoil_if_dropped(struct air *air,
					 struct driver_frame *frame,
					 const struct lab_node *node)
{
	const struct frame_summary *packet = &frame->summary;
	int destination = lab_node_of_address(&packet->destination);

	if (packet->kind != FRAME_IP ||
	    frame->medium.receiver == MEDIUM_BROADCAST || destination < 0 ||
	    destination == (int)node->number)
		return FATE_IN_NODE;
	if (node->drop_share > 0 &&
	    prng_uniform(&air->prng) < node->drop_share) {
		frame->data[packet->vital_offset] = 0;
		return FATE_BLACKHOLE;
	}
	return packet->hop_limit <= 1 ? FATE_TTL : FATE_IN_NODE;
}

static void on_deliver(void *context, const struct medium_frame *sent,
		       uint32_t radio, struct phy_rate rate)
{
	struct driver_frame *frame = driver_frame_of(sent);
	struct air *air = context;

	if (frame->summary.kind == FRAME_BEACON &&
	    air->beacons.replace_real_ones)
		return;
	air->expects_frames |= sent->receiver == radio;
	monitor_note_fate(&air->monitor, frame,
			  spoil_if_dropped(air, frame, node_of(air, radio)));
	driver_deliver(&air->driver, &frame->hwsim, radio, rate,
		       radio_link_signal_dbm(&air->links,
					     medium_now_us(air->medium),
					     sent->sender, radio));
}

static void on_report(void *context, const struct medium_report *report)
{
	struct air *air = context;

	if (!is_foreign(air, report->frame->sender))
		driver_report(&air->driver, report);
}

static void on_finish(void *context, struct medium_frame *frame,
		      enum medium_fate fate)
{
	struct air *air = context;

	if (is_foreign(air, frame->sender)) {
		interferers_finish(&air->interferers, frame->sender,
				   medium_now_us(air->medium));
		return;
	}
	air->queued_unicasts -= frame->receiver != MEDIUM_BROADCAST;
	complete(air, driver_frame_of(frame), fate);
}

static void on_transmit(void *context, const struct medium_transmission *sent)
{
	struct air *air = context;

	if (!is_foreign(air, sent->sender))
		monitor_transmit(&air->monitor, sent);
}

static const struct medium_ops medium_ops = {
	.link = on_link,
	.deliver = on_deliver,
	.report = on_report,
	.finish = on_finish,
	.transmit = on_transmit,
};

static void enqueue(struct air *air, struct driver_frame *frame)
{
	if (!node_of(air, frame->medium.sender)->is_off &&
	    medium_send(air->medium, &frame->medium))
		air->queued_unicasts += frame->medium.receiver !=
					MEDIUM_BROADCAST;
	else
		complete(air, frame, MEDIUM_FLUSHED);
}

static void on_frame(void *context, const struct hwsim_frame *sent)
{
	struct air *air = context;
	struct driver_frame *frame = driver_take(&air->driver, sent);

	if (sent->is_dropped) {
		monitor_finish(&air->monitor, frame, MEDIUM_FLUSHED,
			       medium_now_us(air->medium));
		free(frame);
		return;
	}
	monitor_take(&air->monitor, frame);
	if (air->broadcast_spread_us &&
	    frame->medium.receiver == MEDIUM_BROADCAST)
		hold(air, frame,
		     prng_below(&air->prng, air->broadcast_spread_us));
	else
		enqueue(air, frame);
}

/* When something outside the medium is due. */
static uint64_t next_input_us(const struct air *air)
{
	uint64_t next_us = interferers_next_us(&air->interferers);

	return air->held ? MIN(next_us, air->held->due_us) : next_us;
}

static void release_held(struct air *air)
{
	while (air->held && air->held->due_us <= medium_now_us(air->medium)) {
		struct driver_frame *frame = air->held;

		air->held = frame->next;
		if (frame->has_status)
			give_status(air, frame);
		else
			enqueue(air, frame);
	}
}

static void advance(struct air *air, uint64_t now_us)
{
	uint64_t next_us;

	while ((next_us = next_input_us(air)) <= now_us) {
		medium_advance(air->medium, next_us);
		release_held(air);
		interferers_send(&air->interferers, air->medium);
	}
	medium_advance(air->medium, now_us);
}

static int64_t next_wake_ns(const struct air *air)
{
	uint64_t next_us = next_input_us(air);
	uint64_t medium_us = medium_next_us(air->medium);

	next_us = MIN(next_us, medium_us);
	if (next_us == MEDIUM_NEVER)
		return LOOP_NEVER;
	/* A paced radio sends its next broadcast only after this one's status. */
	if (air->broadcast_spread_us && !air->queued_unicasts &&
	    !air->driver.is_paced)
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
	if ((frames_wait || air->expects_frames) &&
	    (hwsim_receive(air->hwsim, on_frame, air, loop->error) ||
	     hwsim_flush(air->hwsim, loop->error)))
		loop_fail(loop);
	air->expects_frames = false;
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

static void on_tick(void *context)
{
	struct air *air = context;
	int64_t now_ns = air->network->loop.now_ns;

	advance(air, now_ns / NS_PER_US);
	beacons_send(&air->beacons, now_ns);
	driver_survey(&air->driver, air->medium);
	exchange_frames(air, false);
	/* At multiples of the interval, it often shares a wake-up with a flow. */
	air->tick.due_ns = (now_ns / BEACONS_INTERVAL_NS + 1) *
			   BEACONS_INTERVAL_NS;
}

static int open_hwsim(struct air *air, struct error *error)
{
	lab_node_enter(&air->owner);
	air->hwsim = hwsim_open(error);
	lab_node_leave(&air->owner);
	if (!air->hwsim)
		return -1;
	driver_init(&air->driver, &air->links, air->hwsim);
	air->watch = (struct loop_watch){ hwsim_fd(air->hwsim), on_readable,
					  air };
	return loop_watch(&air->network->loop, &air->watch, EPOLLIN);
}

/* All join after all are made, so that few beacons wait for the loop. */
static int add_radios(struct air *air, const struct radio_cell *cell,
		      struct error *error)
{
	struct lab_network *network = air->network;

	for (uint32_t i = 0; i < air->links.own_count; i++)
		if (driver_add_radio(&air->driver, i, error) ||
		    radio_move(&air->owner, node_of(air, i), error))
			return error_prefix(
				error, "node %u: ", node_of(air, i)->number);
	for (unsigned int i = 0; i < network->node_count; i++)
		if (radio_join(&network->nodes[i], network->scenario, cell,
			       error))
			return error_prefix(error, "node %u: ", i);
	return 0;
}

static void open_medium(struct air *air)
{
	const struct scenario *scenario = air->network->scenario;
	const struct scenario_radio *radio = &scenario->radio;
	enum phy_kind *kinds = xcalloc(air->links.count, sizeof(*kinds));
	struct medium_config config = {
		.radios = air->links.count,
		.kinds = kinds,
		.reception = radio->collisions ? MEDIUM_COLLISIONS :
						 MEDIUM_NO_COLLISIONS,
		.has_edca = radio->standard != STANDARD_FIXED,
		.tries = radio->tries,
		.queue_frames = air->driver.is_paced ? UINT32_MAX :
						       radio->queue_frames,
		.seed = scenario->seed,
	};

	if (radio->standard != STANDARD_FIXED)
		config.reception = MEDIUM_SINR;
	if (radio->capture_db > 0)
		config.capture_ratio = phy_from_db(radio->capture_db);
	for (uint32_t i = 0; i < config.radios; i++)
		kinds[i] = radio_phy_kind(radio,
					  air->links.stations[i].channel);
	air->medium = medium_new(&config, &medium_ops, air);
	free(kinds);
}

struct air *air_open(struct lab_network *network, struct meter *meter,
		     const struct radio_cell *cell,
		     uint32_t broadcast_spread_us, struct error *error)
{
	struct air *air = xcalloc(1, sizeof(*air));

	air->network = network;
	air->is_mesh = cell->is_mesh;
	air->broadcast_spread_us = broadcast_spread_us;
	prng_seed(&air->prng, network->scenario->seed, AIR_STREAM);
	if (lab_node_open(&air->owner, network->node_count, network->home_fd,
			  error)) {
		free(air);
		return NULL;
	}
	radio_links_init(&air->links, network);
	air->monitor = (struct monitor){ .links = &air->links, .meter = meter };
	if (open_hwsim(air, error) || add_radios(air, cell, error)) {
		air_close(air);
		return NULL;
	}
	open_medium(air);
	interferers_init(&air->interferers, &air->links);
	if (!cell->is_mesh)
		beacons_open(&air->beacons, &air->driver);
	loop_add_timer(&network->loop, &air->timer, LOOP_NEVER, on_due, air);
	loop_add_timer(&network->loop, &air->tick, 0, on_tick, air);
	return air;
}

void air_close(struct air *air)
{
	if (!air)
		return;
	air->monitor.meter = &(struct meter){ 0 };
	medium_free(air->medium);
	while (air->held) {
		struct driver_frame *frame = air->held;

		air->held = frame->next;
		free(frame);
	}
	beacons_close(&air->beacons);
	interferers_free(&air->interferers);
	hwsim_close(air->hwsim);
	radio_links_free(&air->links);
	lab_node_close(&air->owner);
	free(air);
}

void air_reset_node(struct air *air, unsigned int node)
{
	if (!air)
		return;
	advance(air, air->network->loop.now_ns / NS_PER_US);
	for (uint32_t i = 0; i < air->links.own_count; i++) {
		if (air->links.stations[i].node != node)
			continue;
		medium_flush(air->medium, i);
		beacons_forget(&air->beacons, i);
		if (!air->network->nodes[node].is_off)
			driver_end_agreements(&air->driver, i, air->is_mesh);
	}
	exchange_frames(air, false);
}

void air_reset_counts(struct air *air)
{
	if (air)
		air->monitor.counts = (struct monitor_counts){
			.collisions_before = medium_collisions(air->medium),
		};
}

json_t *air_measure(const struct air *air)
{
	static const struct monitor_counts none;

	if (!air)
		return monitor_measure(&none, 0, false);
	return monitor_measure(&air->monitor.counts,
			       medium_collisions(air->medium),
			       air->driver.is_paced);
}
