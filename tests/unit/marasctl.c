// SPDX-License-Identifier: GPL-2.0-only
/* The parts of marasctl that need no host. */
#include <stdlib.h>

#include "marasctl/doctor/finding.h"
#include "marasctl/doctor/ruleset.h"
#include "marasctl/host/wifi.h"
#include "marasctl/join/name.h"
#include "marasctl/join/passphrase.h"
#include "marasctl/show/column.h"
#include "marasctl/show/netjson.h"
#include "marasctl/util/command.h"
#include "support/unit.h"

static void check_name(const char *name, const char *bssid, const char *ipv4,
		       const char *ipv6)
{
	struct prefix prefixes[] = { name_prefix(name, FAMILY_IPV4),
				     name_prefix(name, FAMILY_IPV6) };
	uint8_t bytes[6];

	name_bssid(name, false, bytes);
	assert_string_equal(wifi_format_bssid(bytes).text, bssid);
	assert_string_equal(address_string(&prefixes[0].address), ipv4);
	assert_int_equal(prefixes[0].bits, 16);
	assert_string_equal(address_string(&prefixes[1].address), ipv6);
	assert_int_equal(prefixes[1].bits, 64);
}

/* Worked out with sha256sum. If these change, old and new nodes cannot meet. */
TEST(a_name_gives_the_same_for_ever)
{
	check_name("picnic", "02:e8:78:b5:21:95", "10.136.0.0",
		   "fdb0:e1c9:fe35::");
	check_name("caf\xc3\xa9 5", "02:27:e2:bb:bc:b0", "10.170.0.0",
		   "fdfe:79c2:fd6e::");
}

static struct plan plan_with_passphrase(enum wifi_link link, const char *text)
{
	struct plan plan = { .name = "picnic", .link = link };

	passphrase_apply(&plan, string_format("%s", text).text, NULL);
	return plan;
}

/* Worked out with other programs' Argon2id and BLAKE2b. These may not change either. */
TEST(a_passphrase_gives_the_same_for_ever)
{
	struct plan ibss = plan_with_passphrase(WIFI_IBSS, "not a secret\n");
	struct plan mesh = plan_with_passphrase(WIFI_MESH, "not a secret");
	uint8_t bssid[6];

	assert_string_equal(
		ibss.secrets.routing,
		"a42e8b08345af67a28a4a13d06778edfe5c989d8b0a8d45b19e8d3fef0f3945e");
	assert_string_equal(
		ibss.secrets.air,
		"d64b1e3ec85fdd3703bb2de136a6a6df9f64c014ed186fb2fff4df60bd2b05d0");
	assert_string_equal(mesh.secrets.routing, ibss.secrets.routing);
	assert_string_equal(mesh.secrets.air, "6e6f74206120736563726574");
	name_bssid("picnic", true, bssid);
	assert_string_equal(wifi_format_bssid(bssid).text, "06:e8:78:b5:21:95");
}

TEST(passphrases_that_would_mislead_are_refused)
{
	const char *const bad[] = { "",		 "1234567",    " 12345678",
				    "12345678 ", "1234\t5678", "12345678\nmore",
				    NULL };
	struct plan plan = plan_with_passphrase(WIFI_MESH,
						formatted("%063d", 0));

	assert_int_equal(strlen(plan.secrets.air), 126);
	plan = plan_with_passphrase(WIFI_MESH, formatted("%064d", 0));
	assert_false(plan_is_encrypted(&plan));
	for (size_t i = 0; bad[i]; i++) {
		plan = plan_with_passphrase(WIFI_MESH, bad[i]);
		assert_false(plan_is_encrypted(&plan));
	}
}

TEST(a_wide_channel_is_where_the_standard_puts_it)
{
	/* The channel and the width allowed, then the width and centre that result. */
	static const unsigned int cases[][4] = {
		{ 2412, 0, 0, 2412 },	{ 2412, 80, 40, 2422 },
		{ 2442, 40, 40, 2452 }, { 2447, 40, 40, 2437 },
		{ 2484, 40, 20, 2484 }, { 5180, 80, 80, 5210 },
		{ 5200, 80, 40, 5190 }, { 5220, 80, 40, 5230 },
		{ 5240, 80, 80, 5210 }, { 5240, 40, 40, 5230 },
		{ 5500, 80, 80, 5530 }, { 5745, 40, 40, 5755 },
		{ 5805, 80, 80, 5775 }, { 5825, 80, 20, 5825 },
	};

	for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
		struct wifi_span span = wifi_span_of(cases[i][0], cases[i][1]);

		assert_int_equal(span.width_mhz, cases[i][2]);
		assert_int_equal(span.centre_mhz, cases[i][3]);
	}
}

TEST(names_that_would_mislead_are_refused)
{
	static const char *const bad[] = {
		"", " a", "a ", "a\r", "\xe9", NULL
	};
	struct error error;

	for (size_t i = 0; bad[i]; i++)
		assert_int_equal(name_check(bad[i], &error), -1);
	assert_int_equal(name_check("12345678901234567890123456789012", &error),
			 0);
}

TEST(a_picked_address_is_a_host_of_its_prefix)
{
	static const char *const texts[] = { "192.0.2.4/30", "10.9.9.9/13",
					     "fd00::/126", "fd00::/7", NULL };
	const uint8_t mac[6] = { 2 };
	struct prefix prefix;

	for (size_t i = 0; texts[i]; i++) {
		assert_true(prefix_parse(&prefix, texts[i]));
		for (int attempt = 0; attempt < 256; attempt++) {
			struct prefix picked = name_address("a", &prefix, mac,
							    attempt);
			struct prefix network = prefix_network(&prefix);

			assert_true(prefix_has_host(&prefix, &picked.address));
			assert_false(prefix_equal(&picked, &network));
		}
	}
}

TEST(a_cure_holds_names_as_text)
{
	assert_string_equal(quoted("wlan0.5"), "wlan0.5");
	assert_string_equal(quoted(""), "''");
	assert_string_equal(quoted("a;b $c"), "'a;b $c'");
	assert_string_equal(quoted("'\\\n\xc3"), "$'\\047\\134\\012\\303'");
}

/* Returns the rule that drops a relayed packet, "policy" or "". Frees @ruleset. */
static struct string relay_dropped_by(struct ruleset ruleset)
{
	struct test_packet packet = { .hook = "forward",
				      .in = "wlan0",
				      .out = "wlan0",
				      .protocol = "tcp",
				      .port = 50000,
				      .state = "new" };
	struct string found = { "" };
	struct drop_site drop;

	address_parse(&packet.source, "10.1.0.1");
	address_parse(&packet.destination, "10.1.0.2");
	if (ruleset_drops(&ruleset, &packet, &drop))
		found = string_format("%s", !drop.rule ? "policy" :
					    json_string_value(drop.rule) ?:
							 field_text(drop.rule,
								    "chain"));
	json_decref(ruleset.tables);
	return found;
}

static void check_rules(const char *policy, const char *rules,
			const char *expected)
{
	struct string text = string_format(
		"*filter\n:FORWARD %s [0:0]\n:X - [0:0]\n%s", policy, rules);

	assert_string_equal(relay_dropped_by(iptables_parse(text.text)).text,
			    expected);
}

TEST(iptables_rules_are_followed)
{
	check_rules("DROP", "", "policy");
	check_rules("DROP", "-A FORWARD -i wl+ -s 10.0.0.0/8 -j ACCEPT", "");
	check_rules("DROP", "-A FORWARD ! -i wlan0 -j ACCEPT", "policy");
	check_rules(
		"DROP",
		"-A FORWARD -m comment --comment \"a \\\" -j ACCEPT\" -j LOG",
		"policy");
	check_rules("ACCEPT", "-A FORWARD -m mark ! --mark 1 -j DROP", "");
	check_rules("ACCEPT",
		    "-A FORWARD -p tcp -m multiport --dports 22,80:90 -j DROP",
		    "");
	check_rules("ACCEPT", "-A FORWARD -j X\n-A X -j REJECT",
		    "-A X -j REJECT");
	check_rules("ACCEPT", "-A FORWARD -j X\n-A X -j RETURN\n-A X -j DROP",
		    "");
	check_rules("DROP", "-A FORWARD -g X\n-A FORWARD -j ACCEPT", "policy");
	check_rules("DROP", "-A FORWARD -j X\n-A X -j X", "policy");
}

/* The base chain "a" has one rule, and "b" drops everything. */
static void check_nftables(const char *family, const char *expression,
			   const char *expected)
{
	struct string text = string_format(
		"{'nftables':["
		"{'set':{'family':'%1$s','table':'t','name':'s','elem':['wl*']}},"
		"{'chain':{'family':'%1$s','table':'t','name':'a','hook':'forward','policy':'drop'}},"
		"{'chain':{'family':'%1$s','table':'t','name':'b'}},"
		"{'rule':{'family':'%1$s','table':'t','chain':'a','expr':[%2$s]}},"
		"{'rule':{'family':'%1$s','table':'t','chain':'b','expr':[{'drop':null}]}}]}",
		family, expression);

	for (char *quote = text.text; (quote = strchr(quote, '\''));)
		*quote = '"';
	assert_string_equal(
		relay_dropped_by(nftables_parse(text.text, FAMILY_IPV4, NULL))
			.text,
		expected);
}

TEST(nftables_rules_are_followed)
{
	check_nftables("inet", "{'return':null}", "policy");
	check_nftables("ip6", "{'drop':null}", "");
	check_nftables("ip", "{'jump':{'target':'b'}}", "b");
	check_nftables("ip", "{'goto':{'target':'a'}}", "policy");
	check_nftables(
		"ip",
		"{'match':{'op':'==','left':{'meta':{'key':'iifname'}},'right':'@s'}},{'accept':null}",
		"");
}

static void check_source_set(const char *element, const char *expected)
{
	check_nftables(
		"ip",
		formatted(
			"{'match':{'op':'==','left':{'payload':{'protocol':'ip','field':'saddr'}},'right':{'set':[%s]}}},{'accept':null}",
			element),
		expected);
}

TEST(a_set_may_hold_address_ranges_and_elements_with_comments)
{
	check_source_set("{'range':['10.0.9.9','10.1.0.1']}", "");
	check_source_set("{'range':['10.1.0.2','10.1.0.9']}", "policy");
	check_source_set("{'elem':{'val':'10.1.0.1','comment':'a'}}", "");
	check_source_set("{'elem':{'val':'10.1.0.2','comment':'a'}}", "policy");
}

TEST(a_change_that_cannot_be_written_is_not_recorded)
{
	json_auto_t *args = json_array();
	struct record record;

	record_begin(&record, "picnic", args);
	assert_int_equal(record_add(&record, "supplicant", 1,
				    json_pack("{s[o]}", "words",
					      json_string_nocheck("\xe9")),
				    NULL),
			 -1);
	assert_false(record_has(&record, "supplicant", 1));
	record_free(&record);
}

TEST(a_flag_takes_its_value_in_either_form)
{
	char *args[] = { "--size=1", "--sizes", "--size", "--size", "a", NULL };
	const char *value = NULL;

	assert_int_equal(args_take_value(args, "--size", &value, NULL), 0);
	assert_string_equal(value, "--size");
	assert_string_equal(args[0], "--sizes");
	assert_string_equal(args[1], "a");
	assert_null(args[2]);
	assert_int_equal(args_take_value(args, "a", &value, NULL), -1);
	args[0] = "--size=";
	assert_int_equal(args_take_value(args, "--size", &value, NULL), 0);
	assert_string_equal(value, "");
}

TEST(a_column_grows_to_fit_its_text)
{
	json_auto_t *rows = json_pack("[{ss sf s[ss]} {ss}]", "a", "wlx00c0ca",
				      "b", 0.5, "c", "x", "y", "a", "\033");
	struct column columns[] = {
		{ "A", "a", 4, COLUMN_TEXT },
		{ "B", "b", 5, 2 },
		{ "C", "c", 0, COLUMN_LIST },
		{ 0 },
	};
	FILE *terminal = stdout;
	char text[128] = "";

	stdout = fmemopen(text, sizeof(text), "w");
	columns_print(rows, columns);
	fclose(stdout);
	stdout = terminal;
	assert_string_equal(text, "A             B C\n"
				  "wlx00c0ca  0.50 x,y\n"
				  "?             - -\n");
}

TEST(a_link_is_rated_by_the_receiving_ends)
{
	json_t *replies = json_loads(
		"{\"nodes\":[{\"address\":\"fd00::2\",\"other_address\":\"10.0.0.2\"},"
		"{\"address\":\"10.0.0.10\"}],\"links\":["
		"{\"source\":\"10.0.0.10\",\"target\":\"10.0.0.2\",\"quality_in\":0.5,\"quality_out\":0.1},"
		"{\"source\":\"fd00::2\",\"target\":\"10.0.0.10\",\"quality_in\":0.8,\"quality_out\":0.2},"
		"{\"source\":\"fd00::2\",\"target\":\"fd00::7\"}]}",
		0, NULL);
	bool has_silent_links;
	json_t *graph = netjson_build(NULL, replies, &has_silent_links);
	char *links = json_dumps(json_object_get(graph, "links"),
				 JSON_COMPACT | JSON_SORT_KEYS |
					 JSON_REAL_PRECISION(3));

	assert_string_equal(
		links,
		"[{\"cost\":2.5,\"properties\":{\"lq\":0.8,\"nlq\":0.5,\"type\":\"wireless\"},"
		"\"source\":\"10.0.0.2\",\"target\":\"10.0.0.10\"},"
		"{\"cost\":1.0,\"properties\":{\"type\":\"wireless\"},"
		"\"source\":\"10.0.0.2\",\"target\":\"fd00::7\"}]");
	assert_int_equal(netjson_count_unanswered(graph), 1);
	free(links);
	json_decref(graph);
	json_decref(replies);
}
