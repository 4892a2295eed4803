// SPDX-License-Identifier: GPL-2.0-only
/* Derives the measures that only the whole of a run's flows has. */
#include <math.h>

#include "traffic/traffic.h"
#include "util/json.h"
#include "util/memory.h"

/* After a peak, a span of this length is back to normal if this share is on time. */
#define RECOVERY_STEP_NS (NS_PER_S / 2)
#define RECOVERED_SHARE 0.9

static json_t *number_or_null(double value)
{
	return isfinite(value) ? json_real(value) : json_null();
}

/* A UDP flow is limited by its own rate, so only TCP flows count if there are any. */
static double least_goodput_bps(const json_t *flows)
{
	double least_bps[2] = { NAN, NAN };
	const json_t *flow;
	size_t i;

	json_array_foreach(flows, i, flow) {
		bool is_tcp = json_object_get(flow, "received_bytes");

		if (json_object_get(flow, "goodput_bps"))
			least_bps[is_tcp] =
				fmin(least_bps[is_tcp],
				     member_number(flow, "goodput_bps"));
	}
	return isnan(least_bps[true]) ? least_bps[false] : least_bps[true];
}

static double lost_per_fault(const struct scenario *scenario,
			     const json_t *total)
{
	double faults = 0;

	for (size_t i = 0; i < scenario->outages.count; i++) {
		double start_s = scenario->outages.list[i].start_s;

		faults += start_s >= scenario->measured_from_s &&
			  start_s < scenario->settle_s + scenario->duration_s;
	}
	if (!member_number(total, "sent"))
		return NAN;
	return (member_number(total, "sent") -
		member_number(total, "delivered")) /
	       faults;
}

/* Counts what arrived during each flow's peak. */
static double peak_goodput_bps(const struct traffic *traffic)
{
	double bps = NAN;

	for (size_t i = 0; i < traffic->count; i++) {
		const struct scenario_flow *plan = traffic->flows[i].plan;
		const struct packet_log *log = &traffic->logs[i];
		double bytes = 0;

		if (plan->peak_stop_s <= plan->peak_start_s)
			continue;
		for (uint32_t j = 0; j < log->count; j++) {
			const struct packet_record *packet = &log->packets[j];

			if (packet->arrivals &&
			    packet->arrived_ns >= loop_ns(plan->peak_start_s) &&
			    packet->arrived_ns < loop_ns(plan->peak_stop_s))
				bytes += packet->bytes;
		}
		bps = fmax(bps, 0) +
		      8 * bytes / (plan->peak_stop_s - plan->peak_start_s);
	}
	return bps;
}

/* From the end of the last peak to the end of the last step that is not normal. */
static double recovery_s(const struct traffic *traffic,
			 const struct scenario *scenario)
{
	int64_t from_ns = 0,
		end_ns = loop_ns(scenario->settle_s + scenario->duration_s);
	size_t steps, last = 0;
	double *surplus;

	for (size_t i = 0; i < traffic->count; i++)
		if (loop_ns(traffic->flows[i].plan->peak_stop_s) > from_ns)
			from_ns = loop_ns(traffic->flows[i].plan->peak_stop_s);
	if (!from_ns)
		return NAN;
	steps = (end_ns - from_ns) / RECOVERY_STEP_NS + 1;
	surplus = xcalloc(steps, sizeof(*surplus));
	for (size_t i = 0; i < traffic->count; i++) {
		const struct packet_log *log = &traffic->logs[i];

		for (uint32_t j = 0; j < log->count; j++) {
			const struct packet_record *packet = &log->packets[j];

			if (packet->sent_ns >= from_ns &&
			    packet->sent_ns < end_ns)
				surplus[(packet->sent_ns - from_ns) /
					RECOVERY_STEP_NS] +=
					packet_is_on_time(log, packet) -
					RECOVERED_SHARE;
		}
	}
	for (size_t i = 0; i < steps; i++)
		if (surplus[i] < -1e-6)
			last = i + 1;
	free(surplus);
	return (double)last * RECOVERY_STEP_NS / NS_PER_S;
}

json_t *traffic_total(const struct traffic *traffic, const json_t *flows)
{
	const struct scenario *scenario = traffic->network->scenario;
	json_t *total = packet_log_measure(traffic->logs, traffic->count);
	double goodput_bps = 0, stall_s = NAN;
	const json_t *flow;
	size_t i;

	json_array_foreach(flows, i, flow) {
		goodput_bps += member_number(flow, "goodput_bps");
		if (json_object_get(flow, "longest_stall_s"))
			stall_s = fmax(stall_s,
				       member_number(flow, "longest_stall_s"));
	}
	json_object_update_new(
		total,
		json_pack("{sf so so so so so so}", "goodput_bps", goodput_bps,
			  "least_goodput_bps",
			  number_or_null(least_goodput_bps(flows)),
			  "longest_stall_s", number_or_null(stall_s),
			  "lost_per_fault",
			  number_or_null(lost_per_fault(scenario, total)),
			  "peak_goodput_bps",
			  number_or_null(peak_goodput_bps(traffic)),
			  "recovery_s",
			  number_or_null(recovery_s(traffic, scenario)),
			  "by_dscp",
			  packet_log_measure_dscps(traffic->logs,
						   traffic->count)));
	return total;
}
