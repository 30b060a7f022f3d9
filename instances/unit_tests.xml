<testsuite name="unit">
  <testcase classname="cart" name="empty" time="6.0"/>
  <testcase classname="cart" name="one" time="6.9"/>
  <testcase classname="cart" name="many" time="7.4"/>
  <testcase classname="cart" name="wrong" time="8.5"/>
  <testcase classname="price" name="empty" time="6.9"/>
  <testcase classname="price" name="one" time="8.4"/>
  <testcase classname="price" name="many" time="1.2"/>
  <testcase classname="price" name="wrong" time="4.7"/>
  <testcase classname="stock" name="empty" time="8.5"/>
  <testcase classname="stock" name="one" time="6.2"/>
  <testcase classname="stock" name="many" time="8.2"/>
  <testcase classname="stock" name="wrong" time="1.9"/>
  <testcase classname="stock" name="new"/>
</testsuite>
