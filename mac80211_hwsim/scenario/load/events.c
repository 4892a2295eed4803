// SPDX-License-Identifier: GPL-2.0-only
/* Reads the lines of [events], such as "mill = drop 50% at 10..20". */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "scenario/load/sections.h"

#define IN_USE "in-use"
/* Interferers may ask for this many times the air that there is. */
#define MAX_LOAD 10

int loader_add_event(struct loader *loader, struct event event)
{
	struct scenario *scenario = loader->scenario;
	struct outage outage = { event.a, event.b, event.start_s,
				 event.stop_s };

	if ((event.kind == EVENT_SILENCE || event.kind == EVENT_POWER_OFF) &&
	    outages_add(&scenario->outages, outage, loader->error))
		return -1;
	if (event.kind == EVENT_SILENCE)
		return 0;
	return events_add(&scenario->events, event, loader->error);
}

static int read_action(struct loader *loader, const char **at,
		       struct event *event)
{
	int length = (int)strcspn(*at, " \t"), kind;
	char word[64];

	snprintf(word, sizeof(word), "%.*s", length, *at);
	*at += length;
	kind = keys_find_name(keys_events, word, loader->error);
	if (kind < 0)
		return error_prefix(loader->error, "no event ");
	event->kind = kind;
	if (event->a != event->b && kind != EVENT_QUALITY &&
	    kind != EVENT_SILENCE)
		return error_set(
			loader->error,
			"a link takes silence or quality, and %s is for one node",
			word);
	if (event->a == EVENT_RELAY_IN_USE && kind != EVENT_DROP)
		return error_set(loader->error,
				 "only drop can be done to \"" IN_USE "\"");
	if (kind >= EVENT_INTERFERENCE || kind == EVENT_DROP)
		if (!loader->scenario->has_radios)
			return error_set(loader->error, "%s needs radios",
					 word);
	return 0;
}

/* One value serves both directions. */
static bool scan_qualities(const struct loader *loader, const char **at,
			   struct event *event)
{
	const char *ahead;

	if (!links_scan_quality(loader, at, &event->qualities[0]))
		return false;
	event->qualities[1] = event->qualities[0];
	ahead = *at;
	return quantity_scan_word(&ahead, "at") || !quantity_more(&ahead) ||
	       links_scan_quality(loader, at, &event->qualities[1]);
}

static int read_amount(struct loader *loader, const char **at,
		       struct event *event)
{
	double most = event->kind == EVENT_DROP ? 1 : MAX_LOAD;
	const char *ahead = *at;

	event->share = 1;
	if (event->kind == EVENT_QUALITY) {
		if (event->a != event->b && scan_qualities(loader, at, event))
			return 0;
		return error_set(
			loader->error,
			"quality takes two nodes and a probability or an SNR, as in \"a b = quality 12 dB at 10..20\"");
	}
	if ((event->kind != EVENT_DROP && event->kind != EVENT_INTERFERENCE) ||
	    quantity_scan_word(&ahead, "at"))
		return 0;
	if (!quantity_scan(at, UNIT_SHARE, &event->share) ||
	    event->share <= 0 || event->share > most)
		return error_set(
			loader->error,
			"%s takes a share above 0 and up to %g%%, as in \"%s 50%% at 10..20\"",
			keys_events[event->kind], 100 * most,
			keys_events[event->kind]);
	return 0;
}

/* With a single time, an event lasts to the end of the run, unless it is a restart. */
static bool scan_span(const char **at, struct event *event)
{
	double times_s[2];

	if (!quantity_scan_pair(at, UNIT_SECONDS, "..", times_s) ||
	    times_s[0] < 0 || times_s[0] > times_s[1] ||
	    times_s[1] > SCENARIO_MAX_S)
		return false;
	event->start_s = times_s[0];
	event->stop_s = times_s[1];
	if (times_s[0] == times_s[1] && event->kind != EVENT_RESTART)
		event->stop_s = INFINITY;
	return true;
}

static int read_event(struct loader *loader, const struct row *row,
		      const unsigned int ends[2])
{
	double jitter_s = settings_number(loader->settings, KEY_FAULTS_JITTER);
	struct event event = { .a = ends[0], .b = ends[1] };
	const char *at = row->value;
	struct prng prng;
	bool has_times;

	if (read_action(loader, &at, &event) ||
	    read_amount(loader, &at, &event))
		return -1;
	scenario_prng(loader->scenario, &prng, SCENARIO_STREAM_EVENTS,
		      row - loader->document->rows);
	has_times = quantity_scan_word(&at, "at");
	do {
		double offset_s = loader->scenario->settle_s +
				  jitter_s * prng_uniform(&prng);

		if (!has_times || !scan_span(&at, &event))
			return error_set(
				loader->error,
				"an event ends with its times, as in \"%s at 10..20, 50\"",
				keys_events[event.kind]);
		event.start_s += offset_s;
		event.stop_s += offset_s;
		if (loader_add_event(loader, event))
			return -1;
	} while (quantity_more(&at));
	return 0;
}

int events_build(struct loader *loader)
{
	static const unsigned int in_use[2] = { EVENT_RELAY_IN_USE,
						EVENT_RELAY_IN_USE };

	for (size_t i = 0; i < loader->document->row_count; i++) {
		const struct row *row = &loader->document->rows[i];

		if (row->section != SECTION_EVENTS)
			continue;
		if (!row->b && !strcasecmp(row->a, IN_USE) ?
			    read_event(loader, row, in_use) :
			    loader_read_row(loader, row, read_event))
			return origin_prefix(row->origin, loader->error);
	}
	return 0;
}
