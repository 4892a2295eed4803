// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/control/monitor.h"

#include <syslog.h>

#include "marasd/control/request.h"

#define EVENT_MAX_BYTES 4096

/* Not in the router: like the log, which feeds it, it belongs to the process. */
static monitor_listener *listener;
static void *listener_context;

void monitor_listen(monitor_listener *new_listener, void *context)
{
	listener = new_listener;
	listener_context = context;
}

static void monitor_emit(const char *event, json_t *details)
{
	json_t *json = json_pack("{ss sI}", "event", event, "time_ms",
				 (json_int_t)router_stamp_ms());
	char line[EVENT_MAX_BYTES];
	size_t length;

	json_object_update_new(json, details);
	length = json_dumpb(json, line, sizeof(line) - 1, REQUEST_JSON_FORMAT);
	json_decref(json);
	if (!length || length >= sizeof(line))
		return;
	line[length++] = '\n';
	listener(listener_context, line, length);
}

void monitor_neighbour(const char *event, const struct neighbour *neighbour,
		       const struct interface_set *interfaces)
{
	if (listener)
		monitor_emit(event, json_neighbour(interfaces, neighbour));
}

void monitor_route(const char *event, const struct route_key *key,
		   const struct next_hop *hops, size_t count,
		   const struct interface_set *interfaces)
{
	if (listener)
		monitor_emit(
			event,
			json_pack("{so so so*}", "destination",
				  json_address(&key->destination), "source",
				  json_address(&key->source), "next_hops",
				  count ? json_hops(interfaces, hops, count) :
					  NULL));
}

void monitor_log(int priority, const char *text)
{
	if (listener)
		monitor_emit("log",
			     json_pack("{ss so?}", "priority",
				       priority <= LOG_ERR     ? "error" :
				       priority == LOG_WARNING ? "warning" :
								 "info",
				       "text", json_string(text)));
}
