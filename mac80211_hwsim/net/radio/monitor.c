// SPDX-License-Identifier: GPL-2.0-only
/* Counts frames and airtime, and says why a packet got no further. */
#include "net/radio/monitor.h"

static bool is_dead(const struct monitor *monitor, uint32_t radio,
		    uint64_t now_us)
{
	const struct lab_network *network = monitor->links->network;
	unsigned int node;

	if (radio >= monitor->links->own_count)
		return false;
	node = monitor->links->stations[radio].node;
	return lab_node_is_down(&network->nodes[node]) ||
	       scenario_node_failed(network->scenario, node,
				    (double)now_us / 1e6);
}

void monitor_note_fate(const struct monitor *monitor,
		       const struct driver_frame *frame, enum packet_fate fate)
{
	if (!frame->is_control)
		meter_note_fate(monitor->meter, &frame->summary, fate);
}

void monitor_take(struct monitor *monitor, struct driver_frame *frame)
{
	monitor->counts.frames++;
	frame->is_control = meter_is_control(
		monitor->meter,
		monitor->links->stations[frame->medium.sender].node,
		&frame->summary);
	monitor_note_fate(monitor, frame, FATE_IN_FLIGHT);
}

static void capture_try(const struct monitor *monitor,
			const struct medium_transmission *sent,
			const struct driver_frame *frame)
{
	struct radio_links *links = monitor->links;
	const struct scenario *scenario = links->network->scenario;
	struct capture_try try = {
		.time_us = sent->start_us,
		.rate = sent->rate,
		.mhz = frame->hwsim.frequency_mhz,
		.is_retry = frame->medium.times_sent > 1,
		.has_signal = frame->medium.receiver < links->own_count,
		.noise_dbm = (int)scenario->propagation.noise_dbm,
	};

	if (sent->aggregate->count > 1)
		try.aggregate = monitor->latest_aggregate;
	if (try.has_signal)
		try.signal_dbm = radio_link_signal_dbm(links, sent->start_us,
						       sent->sender,
						       frame->medium.receiver);
	capture_radio(&monitor->meter->capture, &try, frame->data,
		      frame->medium.bytes);
}

/* The frames of an aggregate share each step of its exchange by their lengths. */
void monitor_transmit(struct monitor *monitor,
		      const struct medium_transmission *sent)
{
	const struct aggregate *aggregate = sent->aggregate;
	struct meter *meter = monitor->meter;
	double bytes = 0, control_bytes = 0;

	/* A failed node is mute: what its radio tries never reaches the air. */
	if (is_dead(monitor, sent->sender, sent->start_us))
		return;
	if (sent->step == MEDIUM_DATA && aggregate->count > 1) {
		monitor->latest_aggregate++;
		monitor->counts.aggregates++;
		monitor->counts.aggregated_frames += aggregate->count;
	}
	for (uint32_t i = 0; i < aggregate->count; i++) {
		const struct driver_frame *frame =
			driver_frame_of(aggregate->frames[i]);

		bytes += frame->medium.bytes;
		control_bytes += frame->is_control ? frame->medium.bytes : 0;
		if (sent->step != MEDIUM_DATA)
			continue;
		capture_try(monitor, sent, frame);
		if (frame->is_control)
			meter_count_control(meter, &frame->summary,
					    frame->medium.bytes,
					    frame->medium.times_sent > 1);
	}
	monitor->counts.airtime_us += sent->airtime_us;
	meter->control.airtime_us += sent->airtime_us * control_bytes / bytes;
}

void monitor_finish(struct monitor *monitor, const struct driver_frame *frame,
		    enum medium_fate fate, uint64_t now_us)
{
	const struct medium_frame *sent = &frame->medium;
	enum packet_fate cause = FATE_RETRIES;

	if (is_dead(monitor, sent->sender, now_us))
		cause = FATE_DEAD_NODE;
	else if (fate == MEDIUM_FLUSHED)
		cause = FATE_QUEUE;
	else if (is_dead(monitor, sent->receiver, now_us))
		cause = FATE_DEAD_NEXT_HOP;
	monitor->counts.queue_drops += cause == FATE_QUEUE;
	monitor->counts.retries += sent->tries - !!sent->tries;
	monitor->counts.unacknowledged += fate == MEDIUM_UNACKNOWLEDGED &&
					  sent->receiver != MEDIUM_BROADCAST;
	if (!sent->is_delivered)
		monitor_note_fate(monitor, frame, cause);
}

json_t *monitor_measure(const struct monitor_counts *counts,
			uint64_t collisions, bool is_paced)
{
	return json_pack("{sI sI sI sI sI sf sI sI sb}", "frames",
			 counts->frames, "retries", counts->retries,
			 "collisions",
			 (json_int_t)(collisions - counts->collisions_before),
			 "unacknowledged", counts->unacknowledged,
			 "queue_drops", counts->queue_drops, "airtime_s",
			 (double)counts->airtime_us / 1e6, "aggregates",
			 counts->aggregates, "aggregated_frames",
			 counts->aggregated_frames, "back_pressure", is_paced);
}
