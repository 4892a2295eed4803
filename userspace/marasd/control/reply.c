// SPDX-License-Identifier: GPL-2.0-only
/* Writes the JSON of a reply. */
#include "marasd/control/reply.h"

void request_write(struct request *request, json_t *json)
{
	json_dumpf(json, request->out, CONTROL_JSON_FORMAT);
	json_decref(json);
}

void request_refuse(struct request *request, const char *why)
{
	request_write(request, json_pack("{ss}", "error", why));
}

/* Entry by entry: a large table as one tree would take megabytes. */
void request_list(struct request *request, json_t *json)
{
	if (!json)
		return;
	if (request->has_listed)
		fputc(',', request->out);
	request->has_listed = true;
	request_write(request, json);
}

bool request_wants_detail(const struct request *request)
{
	return json_is_true(json_object_get(request->json, "detail"));
}

json_t *json_prefix(const struct prefix *prefix)
{
	return json_sprintf("%s/%u", address_string(&prefix->address),
			    prefix->bits);
}

json_t *json_link_address(const uint8_t *link)
{
	return json_sprintf("%02x:%02x:%02x:%02x:%02x:%02x", link[0], link[1],
			    link[2], link[3], link[4], link[5]);
}

json_t *json_link(const struct node *node, const struct neighbour *neighbour)
{
	struct link_view view = node_view_link(node, neighbour);

	return json_pack("{so* so* so* so*}", "quality_in",
			 json_if_known(view.quality_in), "quality_out",
			 json_if_known(view.quality_out), "rate_mbps",
			 json_if_known(view.rate_kbps / 1000), "airtime_us",
			 json_if_known(view.airtime_us));
}

json_t *json_fingerprints(const struct keyring *keyring, unsigned int keys)
{
	json_t *list = json_array();

	for (size_t i = 0; i < keyring->count; i++)
		if (keys >> i & 1)
			json_array_append_new(
				list,
				json_string(key_fingerprint(keyring->keys[i])
						    .text));
	return list;
}
