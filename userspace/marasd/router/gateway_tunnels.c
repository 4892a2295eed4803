// SPDX-License-Identifier: GPL-2.0-only
/* Connects the choice of an uplink to the tunnel, its probes and the firewall. */
#include "marasd/router/gateway_tunnels.h"

#include <unistd.h>

#include "lib/os/clock.h"
#include "marasd/linux/log.h"
#include "marasd/linux/tunnel_echo.h"
#include "marasd/router/gateway_firewall.h"

static void uplinks_changed(struct uplinks *uplinks)
{
	struct gateway_tunnels *tunnels =
		container_of(uplinks, struct gateway_tunnels, uplinks);

	tunnels->changed(tunnels);
}

static void echo_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct uplinks *uplinks =
		&container_of(watcher, struct gateway_tunnels, echoes)->uplinks;
	struct address gateway = tunnel_echo_receive(watcher->fd);

	node_advance(uplinks->service.node, clock_now_ms());
	uplinks_echo(uplinks, &gateway);
}

static void uplinks_probe(struct uplinks *uplinks,
			  const struct address *gateway)
{
	ev_io *watcher =
		&container_of(uplinks, struct gateway_tunnels, uplinks)->echoes;

	if (!ev_is_active(watcher)) {
		int fd = tunnel_echo_open(node_address(uplinks->service.node));

		if (fd < 0)
			return;
		ev_io_init(watcher, echo_readable, fd, EV_READ);
		ev_io_start(EV_DEFAULT, watcher);
	}
	tunnel_echo_send(watcher->fd, gateway);
}

static uint32_t uplinks_count_sent(struct uplinks *uplinks)
{
	return tunnel_count_sent(
		&container_of(uplinks, struct gateway_tunnels, uplinks)
			 ->host->tunnel);
}

static int tunnels_use(struct gateway_tunnels *tunnels, bool is_needed,
		       struct error *error)
{
	return host_use_tunnel(tunnels->host,
			       TUNNEL_FOR_GATEWAYS + tunnels->family, is_needed,
			       error);
}

/* The tunnel stays open while the uplink is down, so that a flap costs nothing. */
static bool tunnels_are_offered(const struct gateway_tunnels *tunnels)
{
	const struct gateway_settings *settings =
		&tunnels->host->options->gateways;
	struct prefix uplink = prefix_default(tunnels->family);

	return settings->tunnels &&
	       gateway_settings_announce(settings, &uplink);
}

static void tunnels_offer(struct gateway_tunnels *tunnels, bool is_open)
{
	const struct gateway_settings *settings =
		&tunnels->host->options->gateways;
	const struct prefix_list *sources = &settings->lists[PREFIXES_SOURCE];
	struct uplink_offer offer = { 0 };

	if (is_open)
		offer.speed_kbps =
			(uint32_t)(1000 * settings->uplink_mbps + 0.5);
	if (is_open && tunnels->family == FAMILY_IPV6)
		offer.source_count = sources->count;
	memcpy(offer.sources, sources->prefixes,
	       offer.source_count * sizeof(*offer.sources));
	uplinks_offer(&tunnels->uplinks, &offer);
}

/* While there is one gateway, and it is the elected one, no packet needs a header. */
static bool tunnels_are_wanted(const struct gateway_tunnels *tunnels,
			       const struct host_routes *own,
			       const struct gateway_advert *elected)
{
	const struct table *table = &tunnels->uplinks.table;

	if (!own->settings->tunnels || !table->count ||
	    !gateway_plan_takes_default(own))
		return false;
	return tunnels->uplinks.is_in_use || table->count > 1 ||
	       (elected && !table_find(table, &elected->key.gateway));
}

static void tunnels_set_role(struct gateway_tunnels *tunnels, bool is_steered,
			     bool is_standby)
{
	struct host *host = tunnels->host;
	struct error error;

	tunnels->uplinks.is_in_use = is_steered;
	if (host->is_steered[tunnels->family] == is_steered &&
	    host->is_standby[tunnels->family] == is_standby)
		return;
	host->is_steered[tunnels->family] = is_steered;
	host->is_standby[tunnels->family] = is_standby;
	if (host_set_sysctls(host, &error))
		log_warning("%s", error.text);
}

int gateway_tunnels_update(struct gateway_tunnels *tunnels,
			   const struct host_routes *own,
			   const struct gateways *gateways, struct error *error)
{
	struct gateway_firewall firewall = {
		.interfaces = &tunnels->host->interfaces, .host = own
	};
	struct advert_key key = { prefix_default(tunnels->family),
				  own->mesh.address };
	bool is_gateway = tunnels_are_offered(tunnels);
	const struct gateway_advert *elected = gateways_elected(gateways,
								&key.prefix);
	bool is_steered = tunnels_are_wanted(tunnels, own, elected);
	struct steering *steering = &tunnels->steering;
	unsigned int slot = steering->slot;
	int result = tunnels_use(tunnels, is_gateway || is_steered, error);

	tunnels_offer(tunnels, is_gateway && !result &&
				       table_find(&gateways->adverts, &key));
	if (is_steered && !result)
		result = nftable_set(&tunnels->rules,
				     gateway_firewall_print_steering, &firewall,
				     error);
	is_steered &= !result;
	if (!is_steered)
		nftable_delete(&tunnels->rules);
	tunnels_set_role(tunnels, is_steered,
			 is_gateway && elected &&
				 !address_equal(&elected->key.gateway,
						&key.gateway));
	steering->ifindex = is_gateway || is_steered ?
				    tunnels->host->tunnel.ifindex :
				    0;
	steering_choose(steering, &tunnels->uplinks);
	steering->next = (struct address){ 0 };
	if (elected && tunnels->uplinks.own.speed_kbps)
		steering->next = uplinks_next(&tunnels->uplinks,
					      &elected->key.gateway);
	if (steering->slot && steering->slot != slot)
		log_line("new connections leave by %s",
			 address_string(&steering->gateways[steering->slot]));
	return result;
}

void gateway_tunnels_init(struct gateway_tunnels *tunnels, struct host *host,
			  enum family family,
			  void (*changed)(struct gateway_tunnels *tunnels))
{
	*tunnels = (struct gateway_tunnels){
		.host = host,
		.family = family,
		.changed = changed,
		.rules.name = family == FAMILY_IPV4 ? "maras_steer4" :
						      "maras_steer6",
	};
	/* Connections still have the marks that the last daemon gave them. */
	fib_visit(family, steering_recall, &tunnels->steering);
	for (unsigned int slot = 1; slot <= SLOTS; slot++)
		tunnels->has_inherited |=
			!address_is_any(&tunnels->steering.gateways[slot]);
	host->is_steered[family] = tunnels->has_inherited;
}

void gateway_tunnels_start(struct gateway_tunnels *tunnels, struct node *node)
{
	static const struct uplinks_ops ops = { uplinks_changed, uplinks_probe,
						uplinks_count_sent };

	uplinks_start(&tunnels->uplinks, node, &ops);
	tunnels->uplinks.is_in_use = tunnels->has_inherited;
	if (tunnels->has_inherited || tunnels_are_offered(tunnels))
		tunnels_use(tunnels, true, NULL);
}

void gateway_tunnels_stop(struct gateway_tunnels *tunnels)
{
	if (ev_is_active(&tunnels->echoes)) {
		ev_io_stop(EV_DEFAULT, &tunnels->echoes);
		close(tunnels->echoes.fd);
	}
	nftable_delete(&tunnels->rules);
	tunnels->host->is_steered[tunnels->family] = false;
	tunnels->host->is_standby[tunnels->family] = false;
	tunnels_use(tunnels, false, NULL);
	tunnels->has_inherited = false;
}
