// SPDX-License-Identifier: GPL-2.0-only
/* Starts the chain of nodes that the fuzz targets share. */
#include "fuzz/common/chain.h"

#include <sodium.h>
#include <stdlib.h>

#include "fuzz/common/fuzz.h"
#include "marasd/config/protocols.h"
#include "support/model.h"

/* Later than any host's uptime, so that marasd's own clock moves no node on. */
#define START_MS (INT64_C(1) << 40)

static struct prng nonces;
static struct mesh others[CHAIN_NODES];

static void nonces_fill(void *bytes, size_t size)
{
	while (size--)
		((uint8_t *)bytes)[size] = prng_next(&nonces);
}

size_t chain_protocol_count(void)
{
	size_t count = 1;

	while (protocols[count])
		count++;
	return count;
}

static enum topology_link_type always_radio(void *context, uint32_t ifindex)
{
	return TOPOLOGY_RADIO;
}

static struct address no_other_address(void *context)
{
	return (struct address){ 0 };
}

static void ignore_change(struct gateways *gateways)
{
}

static void ignore_location(struct locations *locations,
			    const struct location *location)
{
}

/* Each node has one. */
static void start_clients(struct mesh *mesh, int number)
{
	static const struct location_ops ops = { ignore_location,
						 ignore_location,
						 ignore_location };
	struct locations *locations = &mesh->client_routes.locations;
	const uint8_t link_address[LINK_ADDRESS_LENGTH] = { 2, number };
	struct address address;

	locations_start(locations, mesh->node, &ops);
	address = locations->router.address;
	address.bytes[ADDRESS_MAX_LENGTH - 1] = 2 + number;
	locations_see(locations, link_address, &address);
}

static void ignore_uplinks(struct uplinks *uplinks)
{
}

static void lose_probe(struct uplinks *uplinks, const struct address *gateway)
{
	fuzz_require(node_is_mesh_address(uplinks->service.node, gateway));
	fuzz_require(uplinks->table.count <= UPLINK_LIMIT);
}

static uint32_t always_sent(struct uplinks *uplinks)
{
	return node_now_ms(uplinks->service.node);
}

/* No probe is answered, so gateways also report each other. */
static void start_uplinks(struct mesh *mesh, int number)
{
	static const struct uplinks_ops ops = { ignore_uplinks, lose_probe,
						always_sent };
	struct uplinks *uplinks = &mesh->gateway_routes.tunnels.uplinks;
	struct uplink_offer offer = {
		.speed_kbps = 1000, .source_count = mesh->family == FAMILY_IPV6
	};

	uplinks_start(uplinks, mesh->node, &ops);
	uplinks->is_in_use = true;
	prefix_parse(&offer.sources[0], "2001:db8:a::/48");
	if (number < 2)
		uplinks_offer(uplinks, &offer);
}

/* It is not the usual one, so every node announces it. */
static uint32_t own_mtu(void *context, uint32_t ifindex)
{
	return 1400;
}

static bool take_mtu(void *context, const struct neighbour *neighbour,
		     uint32_t mtu)
{
	fuzz_require(!mtu || mtu >= MARAS_MIN_MTU);
	return true;
}

/* Those that marasd starts, but with no way to the host. */
static void start_services(struct mesh *mesh, int number)
{
	static const struct topology_ops topology = { always_radio,
						      no_other_address };
	static const struct link_mtu_ops mtus = { own_mtu, take_mtu };
	struct gateways *gateways = &mesh->gateway_routes.gateways;
	struct name name = { { 'n', (char)('0' + number) } };
	struct prefix uplink;

	start_clients(mesh, number);
	start_uplinks(mesh, number);
	dad_start(mesh->node);
	link_mtus_start(&mesh->link_mtus, mesh->node, &mtus);
	topology_start(&mesh->topology, mesh->node, &topology);
	names_start(&mesh->names, mesh->node);
	names_set_own(&mesh->names, &name);
	remote_start(&mesh->remote, mesh->node);
	gateways_start(gateways, mesh->node, ignore_change);
	prefix_parse(&uplink, mesh->family == FAMILY_IPV4 ? "192.0.2.0/24" :
							    "2001:db8:f::/48");
	if (number % 2)
		gateways_advertise(gateways, &uplink, 1);
}

static void start_node(struct chain *chain, int number)
{
	static const struct keyring keyring = { 2, { { 1 }, { 2 } } };
	struct mesh *mesh = number == CHAIN_TARGET ? chain->target :
						     &others[number];

	network_restart(chain->network, number);
	*mesh = (struct mesh){ .host = mesh->host,
			       .family = chain->family,
			       .node = network_node(chain->network, number) };
	if (chain->has_keys)
		auth_set_keys(mesh->node, &keyring);
	start_services(mesh, number);
	network_wake(chain->network, number);
}

static void remote_serve(struct chain *chain, struct mesh *mesh, int number)
{
	struct remote_answer *answer;

	network_wake(chain->network, number);
	while ((answer = remote_next_answer(&mesh->remote)))
		remote_answer(&mesh->remote, answer, calloc(1, 1100), 1100);
	network_wake(chain->network, number);
}

void chain_serve(struct chain *chain)
{
	remote_serve(chain, chain->target, CHAIN_TARGET);
	remote_serve(chain, &others[2], 2);
}

/* The target answers one read and relays another, and its own stays open. */
static void ask_questions(struct chain *chain)
{
	static const struct remote_question status = { .command = {
							       "status" } };
	struct name_question by_address = { .address = network_address(
						    CHAIN_TARGET) };

	names_look_up(&others[0].names, &by_address);
	names_look_up(&chain->target->names,
		      &(struct name_question){ .name = { "n0" } });
	for (int number = 1; number <= 2; number++) {
		struct address address = network_address(number);

		remote_read(&others[0].remote, number, &address, &status);
	}
	remote_read(&chain->target->remote, 2, node_address(others[3].node),
		    &status);
}

void chain_start(struct chain *chain)
{
	static randombytes_implementation seeded = { .buf = nonces_fill };
	size_t protocol = chain->protocol % chain_protocol_count();

	prng_seed(&nonces, 1, 0);
	randombytes_set_implementation(&seeded);
	network_use_family(chain->family);
	chain->network = network_create(protocols[protocol]->name, NULL,
					CHAIN_NODES, 1);
	chain->network->event_count = 0;
	chain->network->now_ms = START_MS;
	for (int number = 0; number < CHAIN_NODES; number++)
		start_node(chain, number);
	network_set_tap(chain->network, chain->tap, chain->tap_context);
	network_link_chain(chain->network);
	network_run(chain->network, 2000);
	topology_send_query(&chain->target->topology, 0);
	topology_send_query(&others[0].topology, 0);
	ask_questions(chain);
	for (int number = 0; number < CHAIN_NODES; number++)
		network_wake(chain->network, number);
	network_flow(chain->network, 0, CHAIN_NODES - 1, 200);
	chain_serve(chain);
	network_flow(chain->network, 0, CHAIN_NODES - 1, 100);
}
