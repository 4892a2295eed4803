// SPDX-License-Identifier: GPL-2.0-only
/*
 * Requests on the control socket, one to a line. The first byte chooses the
 * protocol and whether the client is privileged. Each is also put as another
 * node's.
 */
#include "marasd/control/request.h"

#include <jansson.h>
#include <netlink/socket.h>

#include "fuzz/common/chain.h"
#include "fuzz/common/fuzz.h"
#include "support/model.h"

#define MAX_REQUESTS 8

static void ask(struct router *router, const char *line, size_t length,
		struct requester requester)
{
	size_t size;
	char *reply;
	FILE *out = open_memstream(&reply, &size);
	json_t *json;

	request_answer(router, line, length, &requester, out);
	fclose(out);
	json = json_loadb(reply, size, JSON_REJECT_DUPLICATES, NULL);
	fuzz_require(json_is_object(json) && !strchr(reply, '\n'));
	json_decref(json);
	free(reply);
}

/* Most inputs are no JSON, and need not wait for a mesh to form. */
static bool starts_with_json(const char *text, size_t length)
{
	json_t *json = json_loadb(text, length, JSON_DISABLE_EOF_CHECK, NULL);
	bool is_json = json;

	json_decref(json);
	return is_json;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	const char *line = (const char *)bytes + 1, *end = line - 1 + size;
	struct options options = { 0 };
	struct module module = { 0 };
	struct requester local = { 0 };
	struct router router = { .host = { .options = &options,
					   .module = &module } };
	struct chain chain = { .target = &router.meshes[FAMILY_IPV4] };

	if (!size)
		return 0;
	local.is_privileged = local.may_monitor = bytes[0] % 2;
	if (!starts_with_json(line, size - 1)) {
		ask(&router, line, size - 1, local);
		return 0;
	}
	chain.protocol = bytes[0] / 2;
	chain.target->host = &router.host;
	chain_start(&chain);
	chain.target->gateway_routes.own.settings = &options.gateways;
	options.protocol = chain.network->protocol;
	options.protocol_settings = chain.network->settings;
	/* It is never connected, so nothing reaches the host's kernel. */
	module.requests = nl_socket_alloc();

	for (int i = 0; i < MAX_REQUESTS && line < end; i++) {
		const char *stop = memchr(line, '\n', end - line) ?: end - 1;

		ask(&router, line, stop + 1 - line, local);
		ask(&router, line, stop + 1 - line,
		    (struct requester){ .is_remote = true });
		network_wake(chain.network, CHAIN_TARGET);
		network_flow(chain.network, CHAIN_TARGET, CHAIN_NODES - 1, 200);
		line = stop + 1;
	}
	nl_socket_free(module.requests);
	network_destroy(chain.network);
	return 0;
}

void fuzz_make_seeds(void)
{
	static const char *const requests[] = {
		"\"neighbours\"",
		"\"routes\"",
		"\"neighbours\",\"detail\":true",
		"\"routes\",\"detail\":true",
		"\"reload\"",
		"\"stats\"",
		"\"status\"",
		"\"monitor\"",
		"\"claim\"",
		"\"links\"",
		"\"gateways\"",
		"\"clients\"",
		"\"clients\",\"digest\":1",
		"\"paths\"",
		"\"history\"",
		"\"agents\"",
		"\"census\",\"spread_ms\":100,\"again\":true",
		"\"set-activity\",\"source\":\"198.18.0.2\",\"destination\":\"198.18.0.4\",\"activity\":0.5",
		"\"names\",\"name\":\"n2\"",
		"\"names\",\"addresses\":[\"198.18.0.3\"],\"cached\":false",
		"\"next-hops\",\"destination\":\"198.18.0.4\",\"source\":\"198.18.0.1\"",
		"\"remote\",\"id\":7,\"node\":\"198.18.0.3\",\"ask\":\"status\"",
		NULL,
	};
	char seed[256];

	for (size_t first = 0; first < 2 * chain_protocol_count(); first++)
		for (size_t i = 0; requests[i]; i++)
			fuzz_seed(
				seed,
				snprintf(
					seed, sizeof(seed),
					"%c{\"command\":%s}\n{\"command\":\"routes\"}\n",
					(int)first, requests[i]));
}
