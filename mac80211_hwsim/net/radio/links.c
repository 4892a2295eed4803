// SPDX-License-Identifier: GPL-2.0-only
/* Turns a scenario's links between nodes into the medium's between radios. */
#include "net/radio/links.h"

#include <sys/param.h>

#include "phy/error_rate.h"
#include "scenario/fading.h"
#include "util/array.h"

/* A link is cached for this long where nodes move or signals fade. */
#define STEADY_US 2000
/* Radios defer to such a signal, and still receive a strong one through it. */
#define INTERFERER_SNR_DB 8
#define WEAKEST_SIGNAL_DBM (-127)

struct cached_link {
	struct medium_link link;
	uint64_t until_us;
	int signal_dbm;
};

static void add_station(struct radio_links *links, struct station station)
{
	array_reserve(links->stations, links->count);
	links->stations[links->count++] = station;
}

void radio_links_init(struct radio_links *links,
		      const struct lab_network *network)
{
	const struct scenario *scenario = network->scenario;

	*links = (struct radio_links){
		.network = network,
		.first = xcalloc(scenario->node_count, sizeof(*links->first)),
	};
	for (unsigned int i = 0; i < scenario->node_count; i++) {
		const struct scenario_node *node = &scenario->nodes[i];

		links->first[i] = links->count;
		for (unsigned int unit = 0; unit < node->radio_count; unit++)
			add_station(links,
				    (struct station){ i, unit,
						      node->channels[unit],
						      NULL });
	}
	links->own_count = links->count;
	for (size_t i = 0; i < scenario->events.count; i++) {
		const struct event *event = &scenario->events.list[i];

		for (unsigned int j = 0; event->kind == EVENT_INTERFERENCE &&
					 j < scenario->radio.interferer_count;
		     j++)
			add_station(
				links,
				(struct station){
					event->a, 0,
					scenario->nodes[event->a].channels[0],
					event });
	}
	links->cache = xcalloc((size_t)links->count * links->count,
			       sizeof(*links->cache));
}

void radio_links_free(struct radio_links *links)
{
	free(links->stations);
	free(links->first);
	free(links->cache);
}

uint32_t radio_links_find(const struct radio_links *links,
			  const uint8_t mac[ETH_ALEN])
{
	const struct scenario *scenario = links->network->scenario;
	unsigned int unit;
	int node = lab_node_of_radio_mac(mac, &unit);

	if (node < 0 || (unsigned int)node >= scenario->node_count ||
	    unit >= scenario->nodes[node].radio_count)
		return MEDIUM_NOBODY;
	return links->first[node] + unit;
}

void radio_links_mac(const struct radio_links *links, uint32_t radio,
		     uint8_t mac[ETH_ALEN])
{
	const struct station *station = &links->stations[radio];

	lab_node_mac(station->node, lab_node_radio_port(station->unit), mac);
}

/* Another network is sensed by its node and that node's neighbours, and senses them. */
static struct link_quality foreign_link(const struct scenario *scenario,
					unsigned int a, unsigned int b,
					double now_s)
{
	bool is_near = a == b ||
		       scenario_link(scenario, a, b, now_s).delivery > 0;

	return (struct link_quality){
		.sensed = is_near,
		.signal_dbm = is_near ? scenario->propagation.noise_dbm +
						INTERFERER_SNR_DB :
					-INFINITY,
	};
}

/* A range or a table gives no signal, so power then falls as in free space. */
static double link_power(const struct scenario *scenario,
			 const struct link_quality *quality, unsigned int a,
			 unsigned int b, double now_s)
{
	double distance_m;

	if (scenario->propagation.model == PROPAGATION_PATH_LOSS ||
	    scenario->propagation.model == PROPAGATION_LINKS)
		return phy_from_db(quality->signal_dbm);
	distance_m = track_distance_m(scenario_position(scenario, a, now_s),
				      scenario_position(scenario, b, now_s));
	return 1 / fmax(distance_m * distance_m, 1);
}

static void link_compute(const struct radio_links *links, uint64_t now_us,
			 const struct station *from, const struct station *to,
			 struct cached_link *cached)
{
	const struct scenario *scenario = links->network->scenario;
	double now_s = (double)now_us / 1e6;
	struct link_quality quality;

	if (from->interference || to->interference) {
		quality = foreign_link(scenario, from->node, to->node, now_s);
	} else {
		quality = scenario_link(scenario, from->node, to->node, now_s);
		quality.signal_dbm +=
			scenario_channel_gain_db(scenario, from->channel) +
			propagation_fading_db(&scenario->propagation,
					      from->node, to->node, now_s);
	}
	cached->signal_dbm = (int)lround(
		fmin(fmax(quality.signal_dbm, WEAKEST_SIGNAL_DBM), 0));
	cached->link = (struct medium_link){ .delivery = quality.delivery,
					     .sensed = quality.sensed };
	if (scenario->radio.capture_db > 0 && quality.sensed)
		cached->link.snr = link_power(scenario, &quality, from->node,
					      to->node, now_s);
	if (scenario->radio.standard == STANDARD_FIXED)
		return;
	cached->link.delivery = quality.passes;
	cached->link.snr = phy_from_db(quality.signal_dbm -
				       scenario->propagation.noise_dbm);
}

static const struct cached_link *link_find(struct radio_links *links,
					   uint64_t now_us, uint32_t from,
					   uint32_t to)
{
	struct cached_link *cached = &links->cache[from * links->count + to];
	const struct scenario *scenario = links->network->scenario;

	if (now_us < cached->until_us)
		return cached;
	if (now_us >= links->next_change_us)
		links->next_change_us =
			loop_ns(scenario_next_fault_change(
				scenario, (double)now_us / 1e6)) /
			1000;
	link_compute(links, now_us, &links->stations[from],
		     &links->stations[to], cached);
	cached->until_us = links->next_change_us;
	if (scenario->moves || scenario->propagation.fading_db > 0)
		cached->until_us = MIN(cached->until_us, now_us + STEADY_US);
	return cached;
}

struct medium_link radio_link(struct radio_links *links, uint64_t now_us,
			      uint32_t from, uint32_t to)
{
	const struct station *sender = &links->stations[from];
	const struct station *receiver = &links->stations[to];

	if (sender->channel != receiver->channel ||
	    lab_network_separates(links->network, sender->node, receiver->node))
		return (struct medium_link){ 0 };
	return link_find(links, now_us, from, to)->link;
}

int radio_link_signal_dbm(struct radio_links *links, uint64_t now_us,
			  uint32_t from, uint32_t to)
{
	return link_find(links, now_us, from, to)->signal_dbm;
}
