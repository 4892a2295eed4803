// SPDX-License-Identifier: GPL-2.0-only
/* The "neighbours" request. */
#include "marasd/control/handlers.h"
#include "marasd/router/broadcast_log.h"

static json_t *json_unless_zero(json_int_t number)
{
	return number ? json_integer(number) : NULL;
}

static json_t *json_radio(const struct neighbour *neighbour)
{
	return json_pack("{so* so* so*}", "channel_mhz",
			 json_unless_zero(neighbour->channel->mhz),
			 "signal_dbm",
			 json_unless_zero(neighbour->station.signal_dbm),
			 "bitrate_kbps",
			 json_unless_zero(neighbour->station.bitrate_kbps));
}

static json_t *json_link_faults(const struct mesh *mesh,
				const struct module_neighbour *known)
{
	return json_pack(
		"{so* so*}", "mtu",
		json_unless_zero(link_mtu_of(&mesh->link_mtus, &known->key)),
		"shares_link_address",
		link_conflicts_has(&mesh->link_conflicts, known) ? json_true() :
								   NULL);
}

static void list_neighbour(void *context, const struct module_neighbour *known)
{
	struct request *request = context;
	enum family family = address_family(&known->key.address);
	struct node *node = request->router->meshes[family].node;
	const struct neighbour *neighbour =
		node ? table_find(&node->neighbours, &known->key) : NULL;
	const struct peer *peer;
	const struct name_entry *named;
	json_t *json;

	if (!neighbour)
		return;
	json = json_neighbour(&request->router->host.interfaces, neighbour);
	json_object_update_new(
		json,
		json_pack("{so sI sb sb sI sI}", "link_address",
			  json_link_address(known->link_address),
			  "heard_ms_ago",
			  (json_int_t)(node->now_ms - neighbour->heard_ms),
			  "failed", known->failed, "frame_reports",
			  neighbour_has_tx_status(neighbour),
			  "frames_acknowledged",
			  (json_int_t)known->frames.acknowledged,
			  "frames_failed", (json_int_t)known->frames.failed));
	json_object_update_new(json, json_link(node, neighbour));
	named = table_find(&request->router->meshes[family].names.entries,
			   &neighbour->address);
	if (named)
		json_object_set_new(json, "name",
				    json_string(named->name.text));
	json_object_update_new(
		json,
		json_link_faults(&request->router->meshes[family], known));
	peer = table_find(&node->auth->peers, neighbour);
	if (node->auth->keyring.count)
		json_object_set_new(json, "key_fingerprints",
				    json_fingerprints(&node->auth->keyring,
						      peer ? peer->keys : 0));
	if (request_wants_detail(request))
		json_object_update_new(json, json_radio(neighbour));
	request_list(request, json);
}

void answer_neighbours(struct request *request)
{
	fputs("{\"neighbours\":[", request->out);
	module_get_neighbours(request->router->host.module, list_neighbour,
			      request);
	fputc(']', request->out);
	if (request_wants_detail(request)) {
		fputs(",\"broadcasts\":", request->out);
		request_write(request, json_broadcasts());
	}
	fputc('}', request->out);
}
