// SPDX-License-Identifier: GPL-2.0-only
/* Asks whether the firewall lets control packets in and out, and data across. */
#include <stdlib.h>

#include "marasctl/doctor/checks.h"
#include "marasctl/doctor/ruleset.h"
#include "marasctl/field.h"
#include "marasctl/host/attribute.h"
#include "marasctl/host/task.h"
#include "marasd/wire/message.h"

/* One that no rule is likely to single out. */
#define DATA_PORT 50000

/* The kernel applies both kinds of iptables, if both have rules. */
enum backend {
	BACKEND_DEFAULT,
	BACKEND_LEGACY,
	BACKENDS,
};

static const char *const programs[FAMILIES][BACKENDS] = {
	{ "iptables", "iptables-legacy" },
	{ "ip6tables", "ip6tables-legacy" },
};

struct firewall {
	struct doctor *doctor;
	json_t *nftables;
	json_t *iptables[FAMILIES][BACKENDS];
};

static json_t *iptables_load(const char *program)
{
	struct error ignored;
	char saver[32], *text;
	json_t *tables;

	snprintf(saver, sizeof(saver), "%s-save", program);
	text = task_output(WORDS(saver), &ignored);
	tables = text ? iptables_parse(text) : NULL;
	free(text);
	return tables;
}

static void firewall_load(struct firewall *firewall)
{
	struct error ignored;
	char *text = task_output(WORDS("nft", "--json", "list", "ruleset"),
				 &ignored);

	firewall->nftables = text ? json_loads(text, 0, NULL) : NULL;
	free(text);
	for (int family = 0; family < FAMILIES; family++) {
		json_t **tables = firewall->iptables[family];

		tables[BACKEND_DEFAULT] =
			iptables_load(programs[family][BACKEND_DEFAULT]);
		if (*attribute_read("/proc/self/net/ip%s_tables_names",
				    family == FAMILY_IPV6 ? "6" : "")
			     .text)
			tables[BACKEND_LEGACY] =
				iptables_load(programs[family][BACKEND_LEGACY]);
	}
}

static bool packet_is_relayed(const struct test_packet *packet)
{
	return *packet->in && *packet->out;
}

static void report(struct doctor *doctor, const struct test_packet *packet,
		   const char *rule_text)
{
	int version = address_family(&packet->source) == FAMILY_IPV4 ? 4 : 6;

	if (!packet_is_relayed(packet))
		doctor_trouble(
			doctor,
			*packet->in ? "firewall-input" : "firewall-output",
			"the firewall stops IPv%d control packets (UDP port %u) that %s %s: %s",
			version, packet->port,
			*packet->in ? "come by" : "leave by",
			*packet->in ? packet->in : packet->out, rule_text);
	else if (strcmp(packet->state, "invalid") == 0)
		doctor_trouble(
			doctor, "firewall-invalid",
			"a relay may see only part of a connection, and the firewall stops such \"invalid\" IPv%d packets from %s to %s: %s",
			version, packet->in, packet->out, rule_text);
	else
		doctor_trouble(
			doctor, "firewall-forward",
			"the firewall stops IPv%d packets that this node should relay from %s to %s: %s",
			version, packet->in, packet->out, rule_text);
}

/* Its own commands last over a restart, but come after its "before" rules. */
static bool cure_by_ufw(struct doctor *doctor, json_t *tables,
			const struct test_packet *packet,
			const struct drop_site *drop)
{
	json_t *chains = json_object_get(tables, drop->table);

	if (drop->rule || (!json_object_get(chains, "ufw-user-input") &&
			   !json_object_get(chains, "ufw6-user-input")))
		return false;
	if (packet_is_relayed(packet))
		doctor_cure(doctor, "ufw route allow in on %s out on %s",
			    quoted(packet->in), quoted(packet->out));
	else
		doctor_cure(doctor,
			    "ufw allow %s on %s to any port %u proto udp",
			    *packet->in ? "in" : "out",
			    quoted(*packet->in ? packet->in : packet->out),
			    packet->port);
	return true;
}

/* The tests that single out the packet, in a program's own words. */
static struct error packet_tests(const struct test_packet *packet,
				 const struct drop_site *drop, const char *in,
				 const char *out, const char *port)
{
	bool has_in = *packet->in &&
		      strcmp(drop->base_chain, "POSTROUTING") != 0;
	bool has_out = *packet->out && !drop->is_before_routing;
	char number[32] = "";
	struct error tests;

	if (!packet_is_relayed(packet))
		snprintf(number, sizeof(number), "%s%u", port, packet->port);
	error_set(&tests, "%s%s%s%s%s", has_in ? in : "",
		  has_in ? quoted(packet->in) : "", has_out ? out : "",
		  has_out ? quoted(packet->out) : "", number);
	return tests;
}

static bool try_iptables(struct doctor *doctor, const char *program,
			 json_t *tables, const struct test_packet *packet)
{
	struct drop_site drop;
	struct error rule_text;

	if (!iptables_drops(tables, packet, &drop))
		return false;
	if (drop.rule)
		error_set(&rule_text, "%s -t %s %s", program, drop.table,
			  json_string_value(drop.rule));
	else
		error_set(&rule_text, "%s -t %s -P %s DROP%s", program,
			  drop.table, drop.base_chain,
			  json_object_get(json_object_get(tables, "filter"),
					  "DOCKER") &&
					  packet_is_relayed(packet) ?
				  ", as Docker sets it" :
				  "");
	report(doctor, packet, rule_text.text);
	if (!cure_by_ufw(doctor, tables, packet, &drop))
		doctor_cure(doctor, "%s -t %s -I %s%s -j ACCEPT", program,
			    quoted(drop.table), drop.base_chain,
			    packet_tests(packet, &drop, " -i ", " -o ",
					 " -p udp --dport ")
				    .text);
	return true;
}

/* As the user wrote it, which its JSON is not. */
static struct error nftables_rule(const struct drop_site *drop)
{
	struct error rule;
	char *text = task_output(WORDS("nft", "--handle", "list", "chain",
				       drop->family, drop->table, drop->chain),
				 &rule);
	char *rest = text, *line, handle[40];

	snprintf(handle, sizeof(handle), "# handle %" JSON_INTEGER_FORMAT,
		 json_integer_value(drop->rule));
	error_set(&rule, "%s", handle);
	while ((line = strsep(&rest, "\n"))) {
		const char *mark = strrchr(line, '#');

		if (mark && strcmp(mark, handle) == 0)
			error_set(&rule, "%s", line + strspn(line, "\t"));
	}
	free(text);
	return rule;
}

static bool try_nftables(struct firewall *firewall,
			 const struct test_packet *packet)
{
	json_t *skipped = firewall->iptables[address_family(&packet->source)]
					    [BACKEND_DEFAULT];
	struct drop_site drop;
	struct error rule_text;

	if (!nftables_drops(firewall->nftables, skipped, packet, &drop))
		return false;
	error_set(&rule_text, "nft chain %s %s %s has \"%s\"", drop.family,
		  drop.table, drop.rule ? drop.chain : drop.base_chain,
		  drop.rule ? nftables_rule(&drop).text : "policy drop");
	report(firewall->doctor, packet, rule_text.text);
	doctor_cure(firewall->doctor, "nft insert rule %s %s %s%s accept",
		    drop.family, quoted(drop.table), quoted(drop.base_chain),
		    packet_tests(packet, &drop, " iifname ", " oifname ",
				 " udp dport ")
			    .text);
	return true;
}

static bool firewall_drops(struct firewall *firewall,
			   const struct test_packet *packet)
{
	enum family family = address_family(&packet->source);

	for (int backend = 0; backend < BACKENDS; backend++)
		if (try_iptables(firewall->doctor, programs[family][backend],
				 firewall->iptables[family][backend], packet))
			return true;
	return try_nftables(firewall, packet);
}

static void try_control(struct firewall *firewall, const char *interface,
			const struct address *own, unsigned int port)
{
	struct test_packet in = { "input", interface, "",   address_beside(own),
				  *own,	   "udp",     port, "new" };
	struct test_packet out = { "output",  "",    interface, *own,
				   in.source, "udp", port,	"new" };
	struct address group;

	address_parse(&group, address_family(own) == FAMILY_IPV4 ?
				      "224.0.0.109" :
				      "ff02::6d");
	if (!firewall_drops(firewall, &in)) {
		in.destination = group;
		firewall_drops(firewall, &in);
	}
	if (!firewall_drops(firewall, &out)) {
		out.destination = group;
		firewall_drops(firewall, &out);
	}
}

static void try_interface(struct firewall *firewall, const char *interface,
			  const struct address *own)
{
	struct doctor *doctor = firewall->doctor;
	unsigned int port = field_integer(doctor->status, "port");
	struct address other = address_beside(own);

	try_control(firewall, interface, own, MESSAGE_UDP_PORT);
	if (port && port != MESSAGE_UDP_PORT)
		try_control(firewall, interface, own, port);
	for (size_t i = 0; i < doctor->interface_count; i++) {
		struct test_packet data = {
			"forward", interface, doctor->interfaces[i],
			other,	   other,     "tcp",
			DATA_PORT, "new"
		};

		if (firewall_drops(firewall, &data))
			continue;
		data.state = "invalid";
		firewall_drops(firewall, &data);
	}
}

void examine_firewall(struct doctor *doctor)
{
	struct firewall firewall = { .doctor = doctor };

	if (!doctor->is_root)
		return;
	firewall_load(&firewall);
	for (int family = 0; family < FAMILIES; family++) {
		struct prefix own;

		/* Before a join there is no address; any will show most rules. */
		if (!doctor_address(doctor, family, &own) &&
		    (doctor->status ||
		     !prefix_parse(&own, family == FAMILY_IPV4 ? "10.128.0.2" :
								 "fd00::2")))
			continue;
		for (size_t i = 0; i < doctor->interface_count; i++)
			try_interface(&firewall, doctor->interfaces[i],
				      &own.address);
	}
	json_decref(firewall.nftables);
	for (int family = 0; family < FAMILIES; family++)
		for (int backend = 0; backend < BACKENDS; backend++)
			json_decref(firewall.iptables[family][backend]);
}
