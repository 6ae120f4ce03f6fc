-- A state database as srhead 0.1.0 writes it. Never edit this: add a file for each new format.
PRAGMA application_id = 1397901380;
PRAGMA user_version = 1;
CREATE TABLE entries (shelf INTEGER, name TEXT, text TEXT NOT NULL, checksum INTEGER NOT NULL,
                      PRIMARY KEY (shelf, name)) WITHOUT ROWID;
INSERT INTO entries VALUES
  (0, '/v1/bgp/peers/127.0.0.3', '{"asn":65000,"passive":true}', 734314490),
  (0, '/v1/policies/100/192.0.2.4/candidate-paths/1',
   '{"segment_lists":[{"segments":[16003]}],"name":"Z\u00fcrich \ud83d\ude00"}', 267620833),
  (0, '/v1/policies/8/192.0.2.4', '{"up":false}', 683622006),
  (0, '/v1/policies/8/192.0.2.4/candidate-paths/1', '{"segment_lists":[{"segments":[16003]}]}', 3193640278),
  (0, '/v1/ports/east', '{"up":false}', 2578305292),
  (0, '/v1/routes/default/10.7.0.0/16', '{"via":"203.0.113.130"}', 1695229005),
  (0, '/v1/rules/1', '{"match":{"dscp":46},"class":5}', 1200120097),
  (1, '100,192.0.2.4', '1048575', 3818974625);
