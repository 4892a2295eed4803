// SPDX-License-Identifier: GPL-2.0-only
/* Turns what happens in the router into lines of JSON. */
#include "marasd/router/monitor.h"

#include "marasd/core/node.h"
#include "lib/os/clock.h"
#include "marasd/linux/log.h"

#define EVENT_MAX_BYTES 4096

struct link_verdict {
	struct neighbour_key key;
	uint32_t frames_failed;
	bool has_failed;
};

/* Not in the router: like the log, which feeds it, it belongs to the process. */
static monitor_listener *listener;
static void *listener_context;
static struct table verdicts;

json_t *json_neighbour(const struct interface_set *interfaces,
		       const struct neighbour *neighbour)
{
	const char *name = interfaces_name(interfaces, neighbour->ifindex);

	/* An interface's name need not be UTF-8. */
	return json_pack("{so so?}", "address",
			 json_address(&neighbour->address), "interface",
			 json_string(name));
}

json_t *json_hops(const struct interface_set *interfaces,
		  const struct next_hop *hops, size_t count)
{
	json_t *list = json_array();
	double sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += hops[i].weight;
	for (size_t i = 0; i < count; i++) {
		json_t *json = json_neighbour(interfaces, hops[i].neighbour);

		json_object_set_new(json, "weight",
				    json_real(sum > 0 ? hops[i].weight / sum :
							!i));
		json_array_append_new(list, json);
	}
	return list;
}

static void monitor_emit(const char *event, json_t *details)
{
	json_t *json = json_pack("{ss sI}", "event", event, "time_ms",
				 (json_int_t)clock_wall_ms());
	char line[EVENT_MAX_BYTES];
	size_t length;

	json_object_update_new(json, details);
	length = json_dumpb(json, line, sizeof(line) - 1, CONTROL_JSON_FORMAT);
	json_decref(json);
	if (!length || length >= sizeof(line))
		return;
	line[length++] = '\n';
	listener(listener_context, line, length);
}

void monitor_neighbour(const char *event, const struct neighbour *neighbour,
		       const struct interface_set *interfaces)
{
	struct link_verdict *verdict = table_find(&verdicts, neighbour);

	if (verdict)
		table_remove(&verdicts, verdict);
	if (listener)
		monitor_emit(event, json_neighbour(interfaces, neighbour));
}

void monitor_link(const struct neighbour *neighbour, bool has_failed,
		  const struct interface_set *interfaces)
{
	struct link_verdict *verdict = listener ?
					       table_add(&verdicts, neighbour) :
					       NULL;
	const char *cause = "no-answer";
	json_t *details;

	if (!verdict)
		return;
	if (neighbour->frames.failed != verdict->frames_failed)
		cause = "frames-failed";
	verdict->frames_failed = neighbour->frames.failed;
	if (verdict->has_failed == has_failed)
		return;
	verdict->has_failed = has_failed;
	details = json_neighbour(interfaces, neighbour);
	if (has_failed)
		json_object_set_new(details, "cause", json_string(cause));
	monitor_emit(has_failed ? "hop-failed" : "hop-restored", details);
}

void monitor_stopping(void)
{
	if (listener)
		monitor_emit("stopping", NULL);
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

static void monitor_log(int priority, const char *text)
{
	monitor_emit("log", json_pack("{ss so?}", "priority",
				      priority <= LOG_ERR     ? "error" :
				      priority == LOG_WARNING ? "warning" :
								"info",
				      "text", json_string(text)));
}

void monitor_listen(monitor_listener *new_listener, void *context)
{
	if (!listener || !new_listener) {
		table_clear(&verdicts);
		table_init(&verdicts, sizeof(struct neighbour_key),
			   sizeof(struct link_verdict), MARAS_MAX_NEIGHBOURS);
	}
	listener = new_listener;
	listener_context = context;
	log_listen(listener ? monitor_log : NULL);
}

bool monitor_has_listener(void)
{
	return listener;
}
