// SPDX-License-Identifier: GPL-2.0-only
/* Draws the times, sizes and DSCPs of a flow's packets. */
#include "scenario/packets.h"

#include <math.h>

static double draw_exponential(struct prng *prng, double mean)
{
	return -mean * log(1 - prng_uniform(prng));
}

static unsigned int draw_bytes(struct scenario_packets *packets)
{
	const struct scenario_flow *flow = packets->flow;
	unsigned int span = flow->max_bytes - flow->min_bytes;
	double extra;

	if (flow->mean_bytes <= 0)
		return flow->min_bytes + prng_below(&packets->prng, span + 1);
	extra = draw_exponential(&packets->prng,
				 flow->mean_bytes - flow->min_bytes);
	return flow->min_bytes + (unsigned int)fmin(round(extra), span);
}

static uint8_t draw_dscp(struct scenario_packets *packets)
{
	const struct scenario_flow *flow = packets->flow;
	double left = prng_uniform(&packets->prng);
	unsigned int i = 0;

	for (; i + 1 < flow->dscp_count && left >= flow->dscps[i].share; i++)
		left -= flow->dscps[i].share;
	return flow->dscps[i].value;
}

/* When a packet leaves that would have left at @steady_s without the peak. */
static double with_peak_s(const struct scenario_flow *flow, double steady_s)
{
	double length_s = flow->peak_stop_s - flow->peak_start_s;
	double into_s = steady_s - flow->peak_start_s;

	if (length_s <= 0 || into_s <= 0)
		return steady_s;
	if (into_s < length_s * flow->peak_factor)
		return flow->peak_start_s + into_s / flow->peak_factor;
	return steady_s - length_s * (flow->peak_factor - 1);
}

void scenario_packets_start(struct scenario_packets *packets,
			    const struct scenario_flow *flow)
{
	*packets = (struct scenario_packets){ .steady_s = flow->start_s,
					      .flow = flow };
	prng_seed(&packets->prng, flow->seed, 0);
	/* Constant flows in step with each other would collide every time. */
	packets->first_s = flow->start_s +
			   prng_uniform(&packets->prng) / flow->packets_per_s;
}

bool scenario_packets_next(struct scenario_packets *packets)
{
	const struct scenario_flow *flow = packets->flow;

	if (flow->kind == SCENARIO_FLOW_POISSON)
		packets->steady_s += draw_exponential(&packets->prng,
						      1 / flow->packets_per_s);
	else
		packets->steady_s = packets->first_s +
				    (double)packets->count /
					    flow->packets_per_s;
	packets->time_s = with_peak_s(flow, packets->steady_s);
	packets->count++;
	packets->bytes = draw_bytes(packets);
	packets->dscp = draw_dscp(packets);
	return packets->time_s < flow->stop_s;
}
