// SPDX-License-Identifier: GPL-2.0-only
/* Writes a trial as a scenario, whose links, faults and flows are those recorded. */
#include <math.h>
#include <string.h>

#include "scenario/events.h"
#include "scenario/load/document.h"
#include "trial/trial.h"
#include "util/text.h"

#define FIRST_5_GHZ_MHZ 5000
/* The lab's default, against which a recorded signal becomes an SNR. */
#define NOISE_DBM (-91)
/* Above this, a weak signal does not explain why broadcasts are lost. */
#define CLEAR_SNR_DB 10
#define CLEAR_QUALITY 0.75
/* Fewer losses are collisions, which the lab makes by itself. */
#define PERFECT_QUALITY 0.88
/* A link's quality starts low, until enough HELLOs have been counted. */
#define WARM_UP_S 15
#define MIN_PAYLOAD_BYTES 32
#define MAX_PAYLOAD_BYTES 1472
#define DEFAULT_PAYLOAD_BYTES 100

struct replay {
	const struct trial *trial;
	FILE *out;
	bool has_standard;
	size_t events;
};

static const char *name_of(const struct replay *replay, unsigned int node)
{
	return replay->trial->nodes[node].name;
}

static void write_radio(struct replay *replay)
{
	const struct trial *trial = replay->trial;
	bool is_5_ghz = trial->channel_mhz >= FIRST_5_GHZ_MHZ;

	fputs("\n[radio]\n", replay->out);
	if (!trial->channel_mhz) {
		fputs("model = none\n", replay->out);
		return;
	}
	replay->has_standard = trial->has_ht_rates || !trial->most_kbps ||
			       trial->least_kbps != trial->most_kbps;
	if (!replay->has_standard)
		fprintf(replay->out, "rate = %u kbit/s\n", trial->most_kbps);
	else if (trial->has_ht_rates || !trial->most_kbps)
		fputs("standard = 802.11n\n", replay->out);
	else
		fprintf(replay->out, "standard = 802.11%c\n",
			is_5_ghz ? 'a' : 'g');
	if (replay->has_standard && is_5_ghz)
		fputs("channel = 36\n", replay->out);
}

/* Adds one direction's quality, as its receiver measured it if that has a record. */
static void describe_direction(const struct replay *replay,
			       const struct reading *receiver,
			       const struct reading *sender,
			       struct phrase *phrase)
{
	double quality = receiver ? receiver->quality_in : sender->quality_out;
	double signal_dbm = (receiver ?: sender)->signal_dbm;
	double snr_db = fmin(fmax(signal_dbm - NOISE_DBM, 0), 90);

	if (!quality || quality >= PERFECT_QUALITY)
		quality = 1;
	if (replay->has_standard && signal_dbm < 0 &&
	    (snr_db < CLEAR_SNR_DB || quality >= CLEAR_QUALITY))
		text_append(phrase->text, sizeof(phrase->text), " %.0f dB",
			    snr_db);
	else
		text_append(phrase->text, sizeof(phrase->text), " %.0f%%",
			    5 * ceil(20 * quality - 0.5));
}

static struct phrase describe_quality(const struct replay *replay,
				      const struct reading *const latest[2])
{
	struct phrase phrase = { "" };

	if (!latest[0] && !latest[1])
		return (struct phrase){ " 100%" };
	describe_direction(replay, latest[1], latest[0], &phrase);
	describe_direction(replay, latest[0], latest[1], &phrase);
	return phrase;
}

/* While a link is down its quality decays, which says nothing of how it is when up. */
static bool is_down(const struct trial *trial, const struct trial_link *link,
		    double time_s)
{
	for (size_t i = 0; i < trial->fault_count; i++) {
		const struct fault *fault = &trial->faults[i];

		if (fault->start_s > time_s)
			break;
		if (time_s < fault->stop_s + WARM_UP_S &&
		    fault->kind < FAULT_APART && fault->kind != FAULT_DROPS &&
		    (fault->a == link->ends[0] || fault->a == link->ends[1]) &&
		    (fault->b == link->ends[0] || fault->b == link->ends[1]))
			return true;
	}
	return false;
}

static double time_apart_s(const struct trial *trial,
			   const struct trial_link *link)
{
	for (size_t i = 0; i < trial->fault_count; i++) {
		const struct fault *fault = &trial->faults[i];

		if (fault->kind == FAULT_APART && fault->a == link->ends[0] &&
		    fault->b == link->ends[1])
			return fault->stop_s;
	}
	return 0;
}

/* Takes the readings up to where the link has warmed up, and returns their count. */
static size_t first_readings(const struct trial *trial,
			     const struct trial_link *link,
			     const struct reading *latest[2])
{
	size_t i = 0;

	for (; i < link->reading_count; i++) {
		const struct reading *reading = &link->readings[i];

		if (reading->time_s >
		    fmax(link->readings[0].time_s + WARM_UP_S, 0))
			break;
		if (!latest[reading->side] ||
		    !is_down(trial, link, reading->time_s))
			latest[reading->side] = reading;
	}
	return i;
}

static void write_ends(const struct replay *replay, unsigned int a,
		       unsigned int b)
{
	fputs(name_of(replay, a), replay->out);
	if (a != b)
		fprintf(replay->out, " %s", name_of(replay, b));
	fputs(" =", replay->out);
}

static void write_link(const struct replay *replay,
		       const struct trial_link *link)
{
	const struct reading *latest[2] = { NULL };

	first_readings(replay->trial, link, latest);
	write_ends(replay, link->ends[0], link->ends[1]);
	fprintf(replay->out, "%s\n",
		time_apart_s(replay->trial, link) > 0 ?
			" 0%" :
			describe_quality(replay, latest).text);
}

static void write_wire(const struct replay *replay,
		       const struct trial_link *link)
{
	double mbps = link->reading_count ? link->readings[0].rate_mbps : 0;

	write_ends(replay, link->ends[0], link->ends[1]);
	if (mbps >= 1 && mbps <= 1e5)
		fprintf(replay->out, " %.0f Mbit/s", mbps);
	fputc('\n', replay->out);
}

static void write_quality(struct replay *replay, const struct trial_link *link,
			  const struct phrase *quality, double time_s)
{
	write_ends(replay, link->ends[0], link->ends[1]);
	fprintf(replay->out, " quality%s at %.1f\n", quality->text, time_s);
	replay->events++;
}

static void write_changes(struct replay *replay, const struct trial_link *link)
{
	const struct trial *trial = replay->trial;
	const struct reading *latest[2] = { NULL };
	size_t i = first_readings(trial, link, latest);
	struct phrase last = describe_quality(replay, latest), next;

	if (time_apart_s(trial, link) > 0)
		write_quality(replay, link, &last, time_apart_s(trial, link));
	for (; i < link->reading_count; i++) {
		const struct reading *reading = &link->readings[i];

		if (reading->time_s >= (double)trial->ticks ||
		    is_down(trial, link, reading->time_s))
			continue;
		latest[reading->side] = reading;
		next = describe_quality(replay, latest);
		if (strcmp(next.text, last.text) != 0)
			write_quality(replay, link, &next, reading->time_s);
		last = next;
	}
}

static void write_span(struct replay *replay, const struct fault *fault,
		       const char *event)
{
	write_ends(replay, fault->a, fault->b);
	fprintf(replay->out, " %s at %.2f..%.2f\n", event, fault->start_s,
		fmax(fault->stop_s, fault->start_s + 0.02));
	replay->events++;
}

static void write_events(struct replay *replay)
{
	static const char *const events[] = {
		[FAULT_STOPPED] = "stop",    [FAULT_DIED] = "kill",
		[FAULT_POWER] = "power-off", [FAULT_SILENT] = "silence",
		[FAULT_DROPS] = "drop",	     [FAULT_LINK] = "silence",
	};
	const struct trial *trial = replay->trial;

	fputs("\n[events]\n", replay->out);
	for (size_t i = 0; i < trial->fault_count; i++) {
		const struct fault *fault = &trial->faults[i];

		/* The lab can drop only what comes by radio. */
		if (fault->kind == FAULT_DROPS && !trial->channel_mhz)
			write_span(replay, fault, "silence");
		else if (fault->kind != FAULT_APART)
			write_span(replay, fault, events[fault->kind]);
	}
	for (size_t i = 0; i < trial->link_count; i++) {
		const struct trial_link *link = &trial->links[i];
		struct fault apart = { .a = link->ends[0],
				       .b = link->ends[1],
				       .stop_s = time_apart_s(trial, link) };

		if (link->is_radio)
			write_changes(replay, link);
		else if (apart.stop_s > 0)
			write_span(replay, &apart, "silence");
	}
}

static void write_flow(const struct replay *replay, size_t number)
{
	const struct trial_flow *flow = &replay->trial->flows[number];
	const struct trial_node *source = &replay->trial->nodes[flow->source];
	double bytes = source->payload_weight > 0 ?
			       source->payload_bytes / source->payload_weight :
			       DEFAULT_PAYLOAD_BYTES;

	fprintf(replay->out,
		"\n[flow %zu]\nfrom = %s\nto = %s\nstart = %.0f\nstop = %.0f\nrate = %.3f\nsize = %.0f\n",
		number + 1, source->name, name_of(replay, flow->destination),
		flow->start_s, flow->stop_s,
		fmin(fmax(flow->packets_per_s, 0.001), 1e6),
		fmin(fmax(bytes, MIN_PAYLOAD_BYTES), MAX_PAYLOAD_BYTES));
}

/* Listed positions declare the nodes, in order. They do not affect listed links. */
static void write_nodes(const struct replay *replay)
{
	fputs("\n[positions]\n", replay->out);
	for (unsigned int i = 0; i < replay->trial->node_count; i++) {
		struct scenario_position at =
			track_at(&replay->trial->nodes[i].track, 0);

		fprintf(replay->out, "%s = %.0f %.0f\n", name_of(replay, i),
			at.x_m, at.y_m);
	}
}

int trial_write_scenario(const struct trial *trial, FILE *out,
			 struct error *error)
{
	struct replay replay = { .trial = trial, .out = out };

	if (!trial->link_count)
		return error_set(
			error,
			"no node had a neighbour, so there is nothing to replay");
	fprintf(out,
		"# A replay of the trial that began at %s UTC.\n[scenario]\nversion = 1\nduration = %zu\n",
		trial_date(trial, 0).text, trial->ticks);
	write_nodes(&replay);
	write_radio(&replay);
	fputs("\n[links]\n", out);
	for (size_t i = 0; i < trial->link_count; i++)
		if (trial->links[i].is_radio)
			write_link(&replay, &trial->links[i]);
	fputs("\n[wires]\n", out);
	for (size_t i = 0; i < trial->link_count; i++)
		if (!trial->links[i].is_radio)
			write_wire(&replay, &trial->links[i]);
	write_events(&replay);
	for (size_t i = 0; i < trial->flow_count; i++)
		write_flow(&replay, i);
	if (replay.events > EVENTS_MAX ||
	    trial->flow_count > DOCUMENT_MAX_FLOW_SECTIONS)
		return error_set(
			error,
			"a scenario takes %d events and %d flows, and this one has more; take a part of the trial with --from and --to",
			EVENTS_MAX, DOCUMENT_MAX_FLOW_SECTIONS);
	return 0;
}
