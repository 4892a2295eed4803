// SPDX-License-Identifier: GPL-2.0-only
/* Reads the daemon's events, polls its tables, and connects again when it ends. */
#include "marasctl/control/watch.h"

#include <math.h>
#include <poll.h>
#include <sys/param.h>
#include <unistd.h>

#include "lib/os/control.h"
#include "marasctl/control/query.h"
#include "marasctl/util/field.h"
#include "marasctl/util/format.h"
#include "lib/os/clock.h"

#define RECONNECT_MS 100
#define ACTIVITY_STEP 0.1
/* The most events that are still read after the watch has been told to end. */
#define LAST_EVENTS 1000

static void watch_emit(struct watch *watch, const char *name, json_t *details)
{
	json_auto_t *event = json_pack("{ss sI}", "event", name, "time_ms",
				       (json_int_t)clock_wall_ms());

	json_object_update_new(event, details);
	watch->event(watch, event);
}

static int watch_connect(struct watch *watch, struct error *error)
{
	json_auto_t *reply = NULL;
	int fd = control_connect(error);

	if (fd < 0)
		return -1;
	reply = control_ask(fd, json_pack("{ss}", "command", "monitor"), error);
	if (!reply) {
		close(fd);
		return -1;
	}
	watch->fd = fd;
	watch->was_warned = false;
	watch->salvaged = -1;
	return 0;
}

static void watch_read(struct watch *watch)
{
	json_auto_t *event = control_read(watch->fd);

	if (field_is(event, "event", "stopping")) {
		watch->was_warned = true;
	} else if (event) {
		watch->event(watch, event);
	} else {
		close(watch->fd);
		watch->fd = -1;
		watch->must_end |= watch->is_once;
		watch_emit(watch, "daemon-ended",
			   json_pack("{ss}", "cause",
				     watch->was_warned ? "stopped" : "died"));
	}
}

static void watch_salvage(struct watch *watch, json_t *stats)
{
	json_t *data = json_object_get(stats, "data");
	json_int_t total = field_integer(data, "salvaged") +
			   field_integer(data, "resent");

	if (watch->salvaged >= 0 && total > watch->salvaged)
		watch_emit(watch, "salvage",
			   json_pack("{sI}", "packets",
				     total - watch->salvaged));
	watch->salvaged = total;
}

static void watch_activity(struct watch *watch, json_t *routes)
{
	json_t *reported = json_object();

	field_for_each(route, routes, "routes") {
		struct string key =
			string_format("%s %s", field_text(route, "destination"),
				      field_text(route, "source"));
		json_t *last = json_object_get(watch->activities, key.text);
		json_t *now = json_object_get(route, "activity");

		if (!now)
			continue;
		if (!last || fabs(json_number_value(now) -
				  json_number_value(last)) >= ACTIVITY_STEP) {
			last = now;
			watch_emit(watch, "activity",
				   json_pack("{ss sO? sO}", "destination",
					     field_text(route, "destination"),
					     "source",
					     json_object_get(route, "source"),
					     "activity", now));
		}
		json_object_set(reported, key.text, last);
	}
	json_decref(watch->activities);
	watch->activities = reported;
}

/* Each request is made only if the one before it was answered. */
static json_t *watch_ask(bool is_alive, const char *command)
{
	if (!is_alive)
		return NULL;
	return query_send(
		json_pack("{ss sb}", "command", command, "detail", true), NULL);
}

static void watch_poll(struct watch *watch)
{
	json_auto_t *status = watch_ask(watch->fd >= 0, "status");
	json_auto_t *neighbours = watch_ask(status, "neighbours");
	json_auto_t *routes = watch_ask(neighbours, "routes");
	json_auto_t *stats = watch_ask(routes, "stats");
	struct tables tables = { status, neighbours, routes, stats };

	if (stats) {
		watch_salvage(watch, stats);
		watch_activity(watch, routes);
	}
	if (watch->tick)
		watch->tick(watch, stats ? &tables : NULL);
}

static bool watch_wait(const struct watch *watch, int64_t timeout_ms)
{
	struct pollfd ready = { watch->fd, POLLIN, 0 };

	if (watch->fd < 0)
		timeout_ms = MIN(timeout_ms, RECONNECT_MS);
	return poll(&ready, 1, (int)MAX(timeout_ms, 0)) > 0;
}

int watch_run(struct watch *watch, struct error *error)
{
	int64_t due_ms = 0;

	watch->fd = -1;
	if (watch->needs_daemon && watch_connect(watch, error))
		return -1;
	while (!watch->must_end) {
		int64_t now_ms = clock_read_ms(CLOCK_BOOTTIME);

		if (watch->fd < 0 && !watch_connect(watch, NULL)) {
			watch_emit(watch, "daemon-started", NULL);
			due_ms = 0;
		}
		if (now_ms >= due_ms) {
			due_ms = now_ms + WATCH_INTERVAL_MS;
			watch_poll(watch);
		}
		if (watch_wait(watch, due_ms - clock_read_ms(CLOCK_BOOTTIME)))
			watch_read(watch);
	}
	for (int i = 0; i < LAST_EVENTS && watch_wait(watch, 0); i++)
		watch_read(watch);
	if (watch->fd >= 0)
		close(watch->fd);
	json_decref(watch->activities);
	return 0;
}
