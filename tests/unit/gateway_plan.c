// SPDX-License-Identifier: GPL-2.0-only
/* What a host announces and routes, given its own routes and its settings. */
#include "marasd/router/gateway_plan.h"
#include "support/unit.h"

#define MESH_IFINDEX 2
#define OTHER_IFINDEX 3

static struct gateway_settings settings;
static struct host_routes host;
static struct error error;

static struct prefix prefix_of(const char *text)
{
	struct prefix prefix;

	assert_true(prefix_parse(&prefix, text));
	return prefix;
}

static struct fib_route route_to(const char *prefix)
{
	return (struct fib_route){ .key = { .table = RT_TABLE_MAIN,
					    .prefix = prefix_of(prefix) },
				   .type = RTN_UNICAST,
				   .ifindex = OTHER_IFINDEX };
}

static void add_route(struct fib_route route)
{
	host_routes_add(&host, &route);
}

static void set(const char *name, const char *text)
{
	assert_int_equal(gateway_settings_add(&settings, name, text, &error),
			 0);
}

void unit_set_up(void)
{
	struct prefix mesh = prefix_of("10.7.0.1/16");

	settings = (struct gateway_settings){ 0 };
	host_routes_init(&host, &settings, &mesh);
}

void unit_tear_down(void)
{
	host_routes_clear(&host);
}

static struct gateway_advert advert_of(const char *prefix)
{
	return (struct gateway_advert){
		.key = { prefix_of(prefix), prefix_of("10.7.0.2").address },
		.is_chosen = true,
	};
}

static enum advert_use use_of(const char *prefix)
{
	struct gateway_advert advert = advert_of(prefix);

	return gateway_plan_use(&host, &advert);
}

/* The type of a route that the one advert brings, or 0. */
static uint32_t planned(const char *adverted, uint32_t table,
			const char *prefix)
{
	struct gateway_advert advert = advert_of(adverted);
	void *entries[] = { &advert };
	const struct fib_route *route;
	struct table routes;
	uint32_t type;

	gateway_plan(&routes, &host,
		     &(struct table){ .entries = entries, .count = 1 },
		     MESH_IFINDEX);
	route = table_find(&routes,
			   &(struct fib_key){ .table = table,
					      .prefix = prefix_of(prefix) });
	type = route ? route->type : 0;
	table_clear(&routes);
	return type;
}

TEST(an_uplink_is_a_live_default_route_off_the_mesh)
{
	struct fib_route route = route_to("0.0.0.0/0");

	set("announce", "0.0.0.0/0, 192.168.1.0/24 ::/0");
	route.is_down = true;
	add_route(route);
	route = route_to("0.0.0.0/0");
	route.type = RTN_UNREACHABLE;
	add_route(route);
	route = route_to("0.0.0.0/0");
	route.gateway = prefix_of("10.7.0.9").address;
	add_route(route);
	route = route_to("0.0.0.0/0");
	route.key.table = 100;
	add_route(route);
	assert_false(host.has_exit[0]);

	add_route(route_to("0.0.0.0/0"));
	assert_true(host.has_exit[0]);
	assert_int_equal(host.exit_ifindexes[0][0], OTHER_IFINDEX);
	assert_false(host.has_exit[1]);
	assert_false(host.has_exit[2]);
}

static void add_hop(const char *prefix, uint32_t metric, uint32_t ifindex)
{
	struct fib_route route = route_to(prefix);

	route.metric = metric;
	route.ifindex = ifindex;
	add_route(route);
}

TEST(the_exits_are_all_the_hops_of_the_route_that_the_kernel_uses)
{
	const uint32_t wanted[NEXTHOP_LIMIT] = { 5, 6 };

	set("announce", "192.168.1.0/24");
	add_hop("192.168.0.0/16", 0, 3);
	add_hop("192.168.1.0/24", 20, 4);
	add_hop("192.168.1.0/24", 10, 5);
	add_hop("192.168.1.0/24", 10, 5);
	add_hop("192.168.1.0/24", 10, 6);
	add_hop("192.168.1.0/24", 30, 7);
	assert_memory_equal(host.exit_ifindexes[0], wanted, sizeof(wanted));
}

TEST(the_lans_are_the_live_routes_within_a_prefix_that_is_no_default)
{
	struct fib_route route = route_to("192.168.3.0/24");

	set("announce", "0.0.0.0/0 192.168.0.0/16");
	add_hop("192.168.1.0/24", 0, 4);
	add_hop("192.168.2.0/24", 0, 5);
	add_hop("172.16.0.0/24", 0, 6);
	route.is_down = true;
	add_route(route);
	route.is_down = false;
	route.gateway = prefix_of("10.7.0.9").address;
	add_route(route);
	assert_int_equal(host.lans.count, 2);
	assert_non_null(table_find(&host.lans, &(struct host_lan){ 1, 4 }));
	assert_non_null(table_find(&host.lans, &(struct host_lan){ 1, 5 }));
}

TEST(a_lan_needs_a_route_that_covers_it)
{
	struct fib_route route = route_to("192.168.0.0/16");

	set("announce", "192.168.1.0/24,192.168.0.0/16,10.7.1.0/24");
	add_route(route_to("10.7.0.0/16"));
	add_route(route_to("192.168.1.0/24"));
	assert_true(host.has_exit[0]);
	assert_false(host.has_exit[1]);
	assert_false(host.has_exit[2]);
	route.type = RTN_UNREACHABLE;
	add_route(route);
	assert_true(host.has_exit[1]);
}

TEST(own_uplink_and_networks_come_first)
{
	assert_int_equal(use_of("9.9.9.0/24"), USE_ROUTE);
	add_route(route_to("0.0.0.0/1"));
	add_route(route_to("192.168.1.0/24"));
	assert_int_equal(use_of("0.0.0.0/0"), USE_OWN_UPLINK);
	assert_int_equal(use_of("9.9.9.0/24"), USE_OWN_UPLINK);
	assert_int_equal(use_of("192.168.2.0/24"), USE_ROUTE);
	set("accept", "0.0.0.0/0");
	assert_int_equal(use_of("9.9.9.0/24"), USE_ROUTE);
	assert_int_equal(use_of("0.0.0.0/0"), USE_OWN_UPLINK);
	assert_int_equal(use_of("192.168.1.0/24"), USE_OWN_NETWORK);
	assert_int_equal(use_of("192.168.1.1/32"), USE_OWN_NETWORK);
	assert_int_equal(planned("0.0.0.0/0", FIB_TRANSIT_TABLE,
				 "192.168.1.0/24"),
			 RTN_THROW);
	assert_int_equal(planned("0.0.0.0/0", FIB_TRANSIT_TABLE, "10.7.0.0/16"),
			 RTN_THROW);
}

TEST(what_is_refused_is_relayed_all_the_same)
{
	set("refuse", "0.0.0.0/0 172.16.5.0/24");
	set("accept", "172.16.0.0/12");
	assert_int_equal(use_of("172.16.4.0/24"), USE_ROUTE);
	assert_int_equal(use_of("172.16.5.0/25"), USE_REFUSED);
	assert_int_equal(planned("0.0.0.0/0", RT_TABLE_MAIN, "0.0.0.0/0"), 0);
	assert_int_equal(planned("0.0.0.0/0", FIB_TRANSIT_TABLE, "0.0.0.0/0"),
			 RTN_UNICAST);
}

TEST(too_many_routes_let_no_advert_in)
{
	struct fib_route route = route_to("172.16.0.0/24");

	for (int i = 0; i <= HOST_MAX_NETWORKS; i++) {
		assert_int_equal(use_of("192.168.2.0/24"), USE_ROUTE);
		route.key.prefix.address = address_from_bytes(
			(uint8_t[]){ 172, 16 + i / 256, i, 0 }, 4);
		add_route(route);
	}
	assert_int_equal(use_of("192.168.2.0/24"), USE_OWN_NETWORK);
}

static void assert_refused(const char *text, const char *why)
{
	assert_int_equal(
		gateway_settings_add(&settings, "announce", text, &error), -1);
	assert_non_null(strstr(error.text, why));
}

TEST(mistakes_are_named)
{
	char text[32];

	assert_refused("", "is no prefix");
	assert_refused("default", "is no prefix");
	assert_refused("10.0.0.0/33", "is no prefix");
	assert_refused("192.168.1.1/24", "write 192.168.1.0/24");
	assert_refused("127.0.0.0/8", "loopback");
	assert_refused("fe80::/64", "link-local");
	assert_refused("ff02::fb", "multicast");
	assert_refused("::1", "loopback");
	for (int i = 0; i < GATEWAY_MAX_PREFIXES; i++) {
		snprintf(text, sizeof(text), "fd00:%d::/64", i);
		set("announce", text);
		set("Announce", text);
	}
	assert_refused("::/0", "at most 16");
}

static void assert_mistake(const char *name, const char *text, const char *why)
{
	assert_int_equal(gateway_settings_add(&settings, name, text, &error),
			 -1);
	assert_non_null(strstr(error.text, why));
}

TEST(mistakes_about_the_uplink_are_named)
{
	static const char *const targets[] = {
		"203.0.113.9",	   "203.0.113.9:0",   "203.0.113.9:65536",
		"203.0.113.9:44x", "example.org:443", "2001:db8::9:443",
	};

	for (size_t i = 0; i < sizeof(targets) / sizeof(*targets); i++)
		assert_mistake("uplink-check", targets[i], "with a TCP port");
	assert_mistake("uplink-check", "[::1]:53", "beyond the uplink");
	assert_mistake("uplink-prefix", "10.0.0.0/16", "is not IPv6");
	assert_mistake("uplink-prefix", "2000::/3", "shorter than /16");
	set("uplink-check", "203.0.113.9:443 [2001:db8::9]:53");
	assert_int_equal(gateway_settings_complete(&settings, &error), -1);
	assert_non_null(strstr(error.text, "is for a gateway"));
	settings.shares_uplink = true;
	assert_int_equal(gateway_settings_complete(&settings, &error), 0);
	assert_mistake("uplink-check",
		       "203.0.113.1:1 203.0.113.2:1 203.0.113.3:1",
		       "at most 4");
}
